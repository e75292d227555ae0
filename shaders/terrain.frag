#include "depth.glsl"

uniform sampler2D u_cover; // Its alpha is how much the user's data covers the imagery.
in vec2 v_uv;
in vec4 v_haze;
out vec4 o_colour;

void main() {
#ifdef DEPTH_ONLY
    o_colour = vec4(0);
#else
    vec4 cover = texture(u_cover, v_uv);
    // Haze spares the data, whose colours carry meaning.
    o_colour = vec4(mix(cover.rgb, v_haze.rgb, v_haze.a * (1.0 - cover.a)), cover.a);
#endif
    gl_FragDepth = encode_depth(1.0 / gl_FragCoord.w);
}
