// What a surface reads: a tile's vertices, with the surface's reach on every side. Vertex (i, j) lies at
// exactly (i, j). Twin of Patch in viewer/methods/surface.py.

uniform sampler2D texels;  // premultiplied RGBA; grey fills R, G and B
uniform sampler2D guides;  // bool as 0 or 1, uint8 divided by 255, float32 as it is

vec4 texel(ivec2 vertex) {
    return texelFetch(texels, vertex, 0);
}

vec4 guide(ivec2 vertex) {
    return texelFetch(guides, vertex, 0);
}
