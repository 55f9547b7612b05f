// For a view with no tilt, where correcting for perspective would change nothing and cost a division.

#define BLEND noperspective
