#version 330 core
// The diagonal of the cell to the south-east: 1 for NW-SE. Twin of viewer/mesh/diagonals.py.

uniform sampler2D texels;  // premultiplied RGBA
uniform vec3 luminance;    // its weights

out float falls;

// The processor compares whole numbers exactly. Here rounding must not break their ties.
const float ROUNDING = 3e-7;

vec4 texel(ivec2 vertex) {
    return texelFetch(texels, clamp(vertex, ivec2(0), textureSize(texels, 0) - 1), 0);
}

float contrast(vec4 first, vec4 second) {
    return abs(dot(luminance, first.rgb - second.rgb)) + abs(first.a - second.a);
}

// 1 for NW-SE, -1 for NE-SW, and 0 for a cell that abstains.
int vote(ivec2 cell) {
    mat4 corners = mat4(texel(cell), texel(cell + 1), texel(cell + ivec2(1, 0)), texel(cell + ivec2(0, 1)));
    float lead = contrast(corners[2], corners[3]) - contrast(corners[0], corners[1]);
    vec4 size = max(max(abs(corners[0]), abs(corners[1])), max(abs(corners[2]), abs(corners[3])));
    float scale = dot(luminance, size.rgb) + size.a * float(corners[0].a != corners[1].a);
    return abs(lead) <= ROUNDING * scale ? 0 : int(sign(lead));
}

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy);
    int falling = 0;
    int rising = 0;
    for (int near = 0; near < 9; near++) {
        int cast_vote = vote(cell + ivec2(near % 3, near / 3) - 1);
        falling += int(cast_vote > 0);
        rising += int(cast_vote < 0);
    }
    int own = vote(cell);
    bool leans = own > 0 || (own == 0 && falling >= rising);
    falls = float(falling >= 6 || (leans && rising < 6));
}
