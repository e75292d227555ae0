uniform sampler2D u_atlas;
in vec2 v_uv;
flat in vec4 v_tint;
out vec4 o_colour;

void main() {
    o_colour = texture(u_atlas, v_uv) * v_tint;
}
