#version 330 core
// Four channels of one of the network's 3x3 layers. Twin of viewer/methods/refined/network.py.

const int MOST_SLABS = 8;

uniform sampler2D texels;  // slabs of four channels, one after another in y
uniform int slabs;
uniform ivec2 shift;       // from this fragment to its window's first texel in the first slab
uniform bool rectify;

// A block, because OpenGL 3.3 promises room for only 64 matrices outside one.
layout(std140) uniform Kernel {
    mat4 kernel[MOST_SLABS * 9];  // by slab, then row, then column
};

out vec4 features;

void main() {
    int slab_height = textureSize(texels, 0).y / slabs;
    vec4 sum = vec4(0.0);
    for (int slab = 0; slab < slabs; slab++) {
        ivec2 corner = ivec2(gl_FragCoord.xy) + shift + ivec2(0, slab * slab_height);
        for (int tap = 0; tap < 9; tap++) {
            sum += kernel[slab * 9 + tap] * texelFetch(texels, corner + ivec2(tap % 3, tap / 3), 0);
        }
    }
    features = rectify ? max(sum, 0.0) : sum;
}
