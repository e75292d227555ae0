#include "depth.glsl"
#include "peel.glsl"

flat in vec4 v_colour;
flat in float v_precedence;
out vec4 o_colour;

void main() {
    // Faces in one plane would flicker through each other, so a later one comes forward by more than rounding can
    // undo, and all come forward of the ground. The whole shift stays under a pixel's worth.
    float depth_m = 1.0 / gl_FragCoord.w;
    float step_m = min(fwidth(depth_m), 0.01 * depth_m) / 64.0 + depth_m * 1e-6;
    float depth = encode_depth(depth_m - (16.0 + v_precedence) * step_m);
    if (is_already_drawn(depth)) discard;
    o_colour = v_colour;
    gl_FragDepth = depth;
}
