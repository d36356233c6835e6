/* The coloured map is an arc of a helix in Ottosson's Oklab space, from violet through teal to yellow.
 * Lightness and hue rise evenly, and chroma stays near what screens can show. */
#include "host/output/picture/colour_map.h"

#include <math.h>

static uint32_t srgb_byte(double linear)
{
    linear = fmin(1, fmax(0, linear));
    return (uint32_t)lround(255 *
                            (linear < 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055));
}

static uint32_t from_oklab(double lightness, double a, double b)
{
    const double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    const double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    const double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return srgb_byte(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s) << 16 |
           srgb_byte(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s) << 8 |
           srgb_byte(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s);
}

void make_colour_map(colour_map_kind kind, uint32_t colours[COLOURS])
{
    for (int n = 0; n < COLOURS; n++) {
        const double fraction = (double)n / (COLOURS - 1), hue = (305 - 203 * fraction) * M_PI / 180;
        const double chroma = 0.098 + 0.19 * (fraction - 0.38) * (fraction - 0.38);
        colours[n] = kind == MAP_GREY
                         ? from_oklab(0.1 + 0.9 * fraction, 0, 0)
                         : from_oklab(0.28 + 0.65 * fraction, chroma * cos(hue), chroma * sin(hue));
    }
}
