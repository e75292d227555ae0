// The air, in the space where the ellipsoid is the unit sphere. It is made for looks: one density, no sun.
const vec3 RADII_M = vec3(6378137.0, 6378137.0, 6356752.3);
const float SCALE_HEIGHTS_TO_TOP = 7.0;
const int AIR_STEPS = 10;

// True near the ground, and deeper from space, where the true one would be a line a pixel wide.
float scale_height() {
    return (8000.0 + 30000.0 * u_eye_height_m / (abs(u_eye_height_m) + 6.0e6)) / RADII_M.x;
}

// The air toward the horizon, where the air straight up is 1.
float air_at_horizon() {
    return sqrt(1.5708 / scale_height());
}

// The air along a ray from the eye, up to a distance.
float air_along(vec3 direction, float reach) {
    vec3 eye = u_eye_high / RADII_M;
    float height = scale_height(), top = 1.0 + SCALE_HEIGHTS_TO_TOP * height;
    float nearest = -dot(eye, direction);
    vec3 lowest = eye + direction * nearest;
    float half_chord = sqrt(max(top * top - dot(lowest, lowest), 0.0));
    float start = max(nearest - half_chord, 0.0);
    float step_length = max(min(nearest + half_chord, reach) - start, 0.0) / float(AIR_STEPS);
    float air = 0.0;
    for (int i = 0; i < AIR_STEPS; i++) {
        vec3 place = lowest + direction * (start - nearest + (float(i) + 0.5) * step_length);
        air += exp(-max(length(place) - 1.0, 0.0) / height);
    }
    return air * step_length / height;
}

// Blue fills first, so thin air is deep blue and thick air is pale.
vec3 glow_of(float air) {
    return vec3(0.72, 0.82, 0.95) * (1.0 - exp(-vec3(0.40, 0.80, 1.9) * air / pow(1.0 + air, 0.45)));
}
