// The eye. "Relative" positions are ECEF metres from it; "eye" positions are along its right, up and backward axes.
layout(std140) uniform View {
    mat3 u_relative_to_eye;
    vec3 u_eye_high;
    float u_focal_px;       // In the target's pixels.
    vec3 u_eye_low;
    float u_samples_per_px; // Along one side: 2 when supersampling.
    vec2 u_target_px;
    float u_pixel_ratio;
    float u_eye_height_m;
};

const float NEAR_M = 0.02;

vec3 relative_from_halves(vec3 high, vec3 low) {
    return (high - u_eye_high) + (low - u_eye_low);
}

// z only clips at the near plane: depth.glsl writes the depth, and nothing is too far to draw.
vec4 clip_from_eye(vec3 eye) {
    return vec4(eye.xy * 2.0 * u_focal_px / u_target_px, -0.5 * eye.z - 1.5 * NEAR_M, -eye.z);
}

// Of the finished picture's pixels.
float metres_per_px(float depth_m) {
    return depth_m * u_samples_per_px / u_focal_px;
}
