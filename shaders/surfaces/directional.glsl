// Bilinear, on a parallelogram that follows the isophote. Twin of viewer/methods/surfaces/directional.py, which explains
// the choices. The guide holds the gradient (xy) and the curvature (z) over their thresholds, and the ridge (w).

#include "tile.glsl"

// The directions, from level to upright: how far a parallelogram runs for one pixel across, along x in the
// first half and along y in the second.
const int DIRECTIONS = 10;
const int FIRST_STEEP = DIRECTIONS / 2;
const float ANGLE_FADE = radians(2.0);
const float THRESHOLD_FADE = 0.2;

int run(int index) {
    int pixels = index < FIRST_STEEP ? FIRST_STEEP - index : index - FIRST_STEEP + 1;
    return pixels == FIRST_STEEP ? 0 : pixels;
}

float angle_of(int index) {
    float from_axis = run(index) == 0 ? 0.0 : atan(1.0 / float(run(index)));
    return index < FIRST_STEEP ? from_axis : radians(90.0) - from_axis;
}

float past(float value, float threshold, float fade) {
    return clamp((value - threshold) / fade + 0.5, 0.0, 1.0);
}

// The colour along a direction, which is negative if it rises to the right.
vec4 parallelogram(vec2 p, int direction) {
    int shear = sign(direction) * run(abs(direction));
    ivec2 along = abs(direction) < FIRST_STEEP ? ivec2(1, 0) : ivec2(0, 1);
    float between = fract(dot(p, vec2(along.yx)));
    vec2 on_line = p - between * float(shear) * vec2(along);
    float onward = fract(dot(on_line, vec2(along)));
    ivec2 first = ivec2(on_line);
    ivec2 second = first + along.yx + shear * along;
    return mix(
        mix(texel(first), texel(first + along), onward), mix(texel(second), texel(second + along), onward), between
    );
}

vec4 surface(vec2 p) {
    ivec2 cell = ivec2(p);
    vec2 f = p - vec2(cell);
    mat4 corners = mat4(guide(cell), guide(cell + ivec2(1, 0)), guide(cell + ivec2(0, 1)), guide(cell + 1));
    vec4 shares = vec2(1.0 - f.x, f.x).xyxy * vec2(1.0 - f.y, f.y).xxyy;
    vec3 facts = (corners * shares).xyz;
    vec4 square = parallelogram(p, 0);
    vec4 colour = square;

    // Within a pixel of a ridge, follow the ridge.
    vec4 ridges = transpose(corners)[3];
    vec4 votes = shares * abs(sign(ridges));
    float nearness = dot(votes, vec4(1.0));
    for (int corner = 0; corner < 4; corner++) {
        if (votes[corner] > 0.0) {
            colour += votes[corner] / max(nearness, 0.25) * (parallelogram(p, int(ridges[corner])) - square);
        }
    }

    // Elsewhere follow the isophote, if it is on an edge and straight enough for its parallelogram.
    float on_edge = past(length(facts.xy), 1.0, THRESHOLD_FADE) * (1.0 - min(4.0 * nearness, 1.0));
    if (on_edge > 0.0) {
        float angle = atan(abs(facts.x), abs(facts.y));
        float turn = 0.0;
        for (int index = 1; index < DIRECTIONS; index++) {
            turn += past(angle, (angle_of(index - 1) + angle_of(index)) / 2.0, ANGLE_FADE);
        }
        for (int next = 0; next < 2; next++) {
            int index = min(int(turn), DIRECTIONS - 2) + next;
            float straight = 1.0 - past(facts.z * float(run(index)), 1.0, THRESHOLD_FADE);
            float share = on_edge * straight * (1.0 - abs(turn - float(index)));
            colour += share * (parallelogram(p, facts.x * facts.y < 0.0 ? index : -index) - square);
        }
    }
    return colour;
}
