/* Numbers as text that reads back exactly. printf() takes longer over a row of the history than a small step
 * takes, so ordinary sizes are converted here. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "host/base/text.h"

enum { EXACT_POWERS = 22, FEW_DIGITS = 15, ALL_DIGITS = 17 };

static const double powers_of_ten[EXACT_POWERS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                       1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                       1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static short_text by_printf(double value)
{
    short_text shortest;
    for (int count = FEW_DIGITS; count <= ALL_DIGITS; count++) {
        print_into(shortest.text, sizeof shortest.text, "%.*g", count, value);
        if (parse_number(shortest.text) == value)
            break;
    }
    return shortest;
}

/* Writes digits x 10^-places as %g would. The number must be below 1e15. */
static short_text lay_out(bool negative, long long digits, int places)
{
    char reversed[24];
    int count = 0;
    for (; digits % 10 == 0; digits /= 10)
        places--;
    for (; digits; digits /= 10)
        reversed[count++] = (char)('0' + digits % 10);
    const int exponent = count - 1 - places, shown = exponent < -4 ? 0 : exponent;
    short_text text = {"-"};
    char *end = text.text + negative;
    for (int power = shown > 0 ? shown : 0; power >= 0 || power > shown - count; power--) {
        const int n = power - shown + count - 1;
        if (power == -1)
            *end++ = '.';
        *end++ = (char)(n >= 0 && n < count ? reversed[n] : '0');
    }
    if (exponent != shown)
        memcpy(end, (const char[]){'e', '-', (char)('0' - exponent / 10), (char)('0' - exponent % 10)}, 4);
    return text;
}

/* Tries 15 digits, and checks by one exact division that they read back. Otherwise it writes 17, which are
 * enough even though the scaling in long double is rounded. */
short_text exact_digits(double value)
{
    const double size = fabs(value);
    if (value == 0)
        return signbit(value) ? (short_text){"-0"} : (short_text){"0"};
    if (LDBL_MANT_DIG < 64 || !(size > 1e-26 && size < 1e14))
        return by_printf(value);
    int places = ALL_DIGITS - 1 - (int)floor(log10(size));
    const int first = places < EXACT_POWERS ? places : EXACT_POWERS, few = places - (ALL_DIGITS - FEW_DIGITS);
    long double scaled = (long double)size * powers_of_ten[first] * powers_of_ten[places - first];
    const long long rounded = llrintl(scaled / 100);
    if (few <= EXACT_POWERS && rounded < 1LL << 53 && (double)rounded / powers_of_ten[few] == size)
        return lay_out(value < 0, rounded, few);
    if (scaled < 1e16L) /* the logarithm was rounded up */
        scaled *= 10, places++;
    return lay_out(value < 0, llrintl(scaled), places);
}

bool is_plain_number(const char *text)
{
    static const char digits[] = "0123456789";
    const char *at = text + (*text == '-' || *text == '+');
    const size_t whole = strspn(at, digits), fraction = at[whole] == '.' ? strspn(at + whole + 1, digits) : 0;
    at += whole + (at[whole] == '.') + fraction;
    if (*at == 'e' || *at == 'E') {
        const char *exponent = at + 1 + (at[1] == '-' || at[1] == '+');
        at = strspn(exponent, digits) ? exponent + strspn(exponent, digits) : at;
    }
    return whole + fraction > 0 && !*at;
}
