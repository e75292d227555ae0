// The depth buffer holds metres ahead of the eye as float32, which is as fine at 40,000 km, in proportion, as at 1 m.
const float DEPTH_PER_METRE = 1.0 / 68719476736.0;

float encode_depth(float depth_m) {
    return depth_m * DEPTH_PER_METRE;
}
