// Colour follows luma, and halos are cut off. Twin of viewer/methods/refined/colour.py, which explains both.
// A *side* is -1 or 1 on each axis, and names one of a pixel's quarters.

uniform vec3 luma_weights;
uniform float twist;
uniform float doubt;
uniform float headroom;
uniform float faint;

// Catmull-Rom's weights a quarter of a pixel beyond a sample, from the one before it.
const vec4 CUBIC = vec4(-9.0, 111.0, 29.0, -3.0) / 128.0;

float luma(vec3 colour) {
    return colour.g + dot(luma_weights, colour - colour.g);
}

// How a neighbour differs from the pixel.
vec3 change(sampler2D colours, ivec2 pixel, ivec2 offset) {
    return texelFetch(colours, pixel + offset, 0).rgb - texelFetch(colours, pixel, 0).rgb;
}

vec3 cubic_change(sampler2D colours, ivec2 pixel, ivec2 side) {
    vec3 sum = vec3(0.0);
    for (int tap = 0; tap < 16; tap++) {
        sum += CUBIC[tap % 4] * CUBIC[tap / 4] * change(colours, pixel, side * (ivec2(tap % 4, tap / 4) - 1));
    }
    return sum;
}

vec3 twist_change(sampler2D colours, ivec2 pixel, ivec2 side) {
    ivec2 across = ivec2(side.x, 0);
    ivec2 down = ivec2(0, side.y);
    float along_own = 0.0;  // squared changes along the diagonal that ends at the pixel
    float along_other = 0.0;
    for (int cell = 0; cell < 9; cell++) {
        ivec2 corner = pixel + ivec2(cell % 3, cell / 3) - 1;
        vec3 own = change(colours, corner, side);
        vec3 other = change(colours, corner + across, down - across);
        along_own += dot(own, own);
        along_other += dot(other, other);
    }
    float lean = twist * (along_other - along_own) / (along_other + along_own + faint);
    return lean * (change(colours, pixel + down, across) - change(colours, pixel, across));
}

vec3 slopes(sampler2D colours, ivec2 pixel) {
    vec3 together = vec3(0.0);
    float variance = faint;
    float chroma_squares = 0.0;
    for (int tap = 1; tap < 9; tap += 2) {
        vec3 difference = change(colours, pixel, ivec2(tap % 3, tap / 3) - 1);
        float brighter = luma(difference);
        vec3 chroma = difference - brighter;
        together += chroma * brighter;
        variance += brighter * brighter;
        chroma_squares += dot(chroma, chroma);
    }
    float unexplained = chroma_squares - dot(together / variance, together);
    return 1.0 + together / (variance + doubt * abs(unexplained));
}

// A quarter's colour, given how its luma differs from its pixel's.
vec3 follow(sampler2D colours, ivec2 pixel, ivec2 side, float detail) {
    vec3 interpolated = cubic_change(colours, pixel, side) + twist_change(colours, pixel, side);
    float missed = detail - luma(interpolated);
    return texelFetch(colours, pixel, 0).rgb + interpolated + slopes(colours, pixel) * missed;
}

// The least and the most of each channel in a square of pixels.
mat2x4 range(sampler2D planes, ivec2 corner, int side) {
    vec4 least = texelFetch(planes, corner, 0);
    vec4 most = least;
    for (int tap = 1; tap < side * side; tap++) {
        vec4 value = texelFetch(planes, corner + ivec2(tap % side, tap / side), 0);
        least = min(least, value);
        most = max(most, value);
    }
    return mat2x4(least, most);
}

vec4 without_halos(vec4 quarter, sampler2D planes, ivec2 pixel) {
    mat2x4 block = range(planes, pixel - 2, 2);
    vec4 low_plateau = block[1];
    vec4 high_plateau = block[0];
    for (int index = 1; index < 16; index++) {
        block = range(planes, pixel - 2 + ivec2(index % 4, index / 4), 2);
        low_plateau = min(low_plateau, block[1]);
        high_plateau = max(high_plateau, block[0]);
    }
    mat2x4 peaks = range(planes, pixel - 1, 3);
    vec4 least = peaks[0] + headroom * min(peaks[0] - low_plateau, 0.0);
    vec4 most = peaks[1] + headroom * max(peaks[1] - high_plateau, 0.0);
    return min(max(quarter, least), most);
}
