layout(location = 0) in vec4 a_screen_and_atlas_px;
layout(location = 1) in vec4 a_tint;
uniform vec4 u_screen_and_atlas_size_px;
out vec2 v_uv;
flat out vec4 v_tint;

void main() {
    vec4 shares = a_screen_and_atlas_px / u_screen_and_atlas_size_px;
    v_uv = shares.zw;
    v_tint = a_tint;
    gl_Position = vec4(2.0 * shares.x - 1.0, 1.0 - 2.0 * shares.y, 0, 1);
}
