#include "view.glsl"
#include "atmosphere.glsl"

// A ring round the horizon, so that no pixel is spent on what the ground will cover.
layout(location = 0) in vec2 a_turn_and_rise; // The rise runs from 0 at the horizon to 1; below 0 is a hem.
out vec3 v_colour;

void main() {
    vec3 eye = u_eye_high / RADII_M, up = normalize(eye);
    vec3 across = normalize(cross(up, abs(up.z) < 0.9 ? vec3(0, 0, 1) : vec3(1, 0, 0)));
    vec3 outward = across * cos(a_turn_and_rise.x) + cross(up, across) * sin(a_turn_and_rise.x);
    float radius = 1.0 + max(u_eye_height_m, 1.0) / RADII_M.x, top = 1.0 + SCALE_HEIGHTS_TO_TOP * scale_height();
    float horizon = atan(1.0, sqrt(radius * radius - 1.0)); // Angles here are from straight down.
    float summit = radius > top ? atan(top, sqrt(radius * radius - top * top)) : 3.14159265;
    float rise = a_turn_and_rise.y;
    float angle = mix(horizon, summit, pow(max(rise, 1e-6), radius > top ? 1.2 : 2.5));
    v_colour = rise < 1.0 || radius <= top ? glow_of(air_along(outward * sin(angle) - up * cos(angle), 1e6)) : vec3(0);
    angle *= rise < 0.0 ? 0.93 : 1.0;
    gl_Position = clip_from_eye(u_relative_to_eye * ((outward * sin(angle) - up * cos(angle)) * RADII_M));
}
