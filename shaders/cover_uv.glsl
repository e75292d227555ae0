// The outer texels of a tile's texture are centred on its edges, so that neighbours agree there and no seam shows.
vec2 texture_uv(vec2 tile_uv, float side_px) {
    return (0.5 + tile_uv * (side_px - 1.0)) / side_px;
}
