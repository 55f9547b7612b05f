// For an appearance that changes nothing.

vec4 finish(vec4 colour) {
    return colour;
}
