#version 330 core
// Lines between the picture's pixels, which fade in where those are large enough.

uniform vec2 output_size;
uniform mat3 to_picture;
uniform vec4 picture_box;  // its corners, from the pixel that `to_picture` counts from
uniform vec4 lens;  // its centre, radius and power; the radius is 0 without one
uniform vec2 fade;  // the sizes of a pixel between which the lines appear
uniform float width;

in vec2 way;
out vec4 fragment;

void main() {
    vec2 point = way * output_size;
    float power = distance(point, lens.xy) < lens.z ? lens.w : 1.0;
    vec3 projected = to_picture * vec3(lens.xy + (point - lens.xy) / power, 1.0);
    vec2 position = projected.xy / projected.z;

    // The size of a pixel along each of the picture's axes, from the homography's derivatives.
    vec2 by_x = to_picture[0].xy - position * to_picture[0].z;
    vec2 by_y = to_picture[1].xy - position * to_picture[1].z;
    vec2 size = power * projected.z * inversesqrt(by_x * by_x + by_y * by_y);

    vec2 offs = abs(position - round(position)) * size;
    float off = min(offs.x, offs.y);
    float dark = 0.45 * clamp(0.5 * width + 0.5 - off, 0.0, 1.0);
    float light = 0.14 * clamp(1.5 * width + 0.5 - off, 0.0, 1.0) * (1.0 - dark);
    bool on_picture = all(greaterThan(position, picture_box.xy)) && all(lessThan(position, picture_box.zw));
    float opacity = on_picture ? smoothstep(fade.x, fade.y, min(size.x, size.y)) : 0.0;
    fragment = opacity * vec4(vec3(light), dark + light);
}
