// Translucent shapes are drawn one layer at a time, from far to near.
uniform sampler2D u_layer_behind;

bool is_already_drawn(float depth) {
#ifdef PEEL
    return depth >= texelFetch(u_layer_behind, ivec2(gl_FragCoord.xy), 0).r;
#else
    return false;
#endif
}
