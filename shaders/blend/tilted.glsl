#define BLEND smooth
