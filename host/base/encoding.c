#include "host/base/encoding.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

/* Recognises UTF-16 and UTF-32 by the byte-order mark, or by the zero bytes of a first ASCII character. */
static const char *wide_encoding(const text_buffer *text)
{
    if (text->length < 4)
        return NULL;
    const unsigned char *b = (const unsigned char *)text->data;
    if (!b[2] && !b[3] && b[0])
        return "UTF-32LE";
    if (!b[0] && !b[1] && b[3])
        return "UTF-32BE";
    if ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1]))
        return "UTF-16LE";
    if ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1]))
        return "UTF-16BE";
    return NULL;
}

static ms_status convert(const char *name, const char *encoding, text_buffer *text, ms_error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((long)converter == -1)
        return system_failure(error, "decode", name);
    const size_t capacity = 2 * text->length + 1;
    char *converted = calloc(capacity, 1), *in = text->data, *out = converted;
    size_t in_left = text->length, out_left = capacity - 1;
    const bool valid = converted && iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
    iconv_close(converter);
    if (!converted)
        return OUT_OF_MEMORY(error);
    text_free(text);
    *text = (text_buffer){converted, (size_t)(out - converted), capacity, false};
    if (!valid)
        return FAIL(error, MS_BAD_INPUT, "%s: the file starts like %s but is not; save it as UTF-8", name,
                    encoding);
    return MS_OK;
}

static ms_status refuse_other_formats(const char *name, const text_buffer *text, ms_error *error)
{
    static const char *const formats[][2] = {
        {"\x1f\x8b", "compressed with gzip; unpack it"},
        {"PK\3\4", "a spreadsheet, a document or a zip archive; export it as text, or unpack it"},
        {"\xd0\xcf\x11\xe0", "a spreadsheet or a document; export it as text"},
        {"{\\rtf", "rich text; save it as plain text"},
        {"\x89HDF", "HDF5, which can hold only initial data"},
        {"CDF\1", "NetCDF-3; convert it with nccopy -k nc4"},
        {"CDF\2", "NetCDF-3; convert it with nccopy -k nc4"},
        {"\x93NUMPY", "a NumPy array; save it with h5py or savetxt"},
        {"MATLAB 5.0 MAT", "in MATLAB's old format; save it with -v7.3"}};
    for (int n = 0; n < COUNT_OF(formats); n++)
        if (strncmp(text->data, formats[n][0], strlen(formats[n][0])) == 0)
            return FAIL(error, MS_BAD_INPUT, "%s: the file is %s", name, formats[n][1]);
    return MS_OK;
}

/* Appends what stands for a character that is not plain ASCII. Returns the bytes consumed. */
static size_t append_cleaned(text_buffer *clean, const char *next)
{
    static const char *const replacements[][2] = {
        {"\r\n", "\n"},  {"\r", "\n"},    {"\u2028", "\n"}, {"\u2029", "\n"}, {"\f", ""},
        {"\x1a", ""},    {"\uFEFF", ""},  {"\u200B", ""},   {"\u200E", ""},   {"\u200F", ""},
        {"\u202A", ""},  {"\u202C", ""},  {"\u2060", ""},   {"\u00AD", ""},   {"\u00A0", " "},
        {"\u2002", " "}, {"\u2003", " "}, {"\u2009", " "},  {"\u202F", " "},  {"\u3000", " "}};
    for (int n = 0; n < COUNT_OF(replacements); n++)
        if (*next == *replacements[n][0] &&
            strncmp(next, replacements[n][0], strlen(replacements[n][0])) == 0) {
            append_bytes(clean, replacements[n][1], strlen(replacements[n][1]));
            return strlen(replacements[n][0]);
        }
    const size_t length = (size_t)utf8_length(next);
    const bool control = length == 1 || (*next == '\xc2' && (unsigned char)next[1] < 0xa0);
    if (length && !control)
        append_bytes(clean, next, length);
    else
        append_bytes(clean, REPLACEMENT_CHARACTER, strlen(REPLACEMENT_CHARACTER));
    return length ? length : 1;
}

ms_status decode_text(const char *name, text_buffer *text, ms_error *error)
{
    TRY(refuse_other_formats(name, text, error));
    const char *encoding = wide_encoding(text);
    if (encoding)
        TRY(convert(name, encoding, text, error));
    if (strlen(text->data) != text->length)
        return FAIL(error, MS_BAD_INPUT, "%s: this is not a text file, or it is damaged: byte %zu is zero",
                    name, strlen(text->data) + 1);
    text_buffer clean = {0};
    for (const char *next = text->data;; next += append_cleaned(&clean, next)) {
        const char *plain = next;
        while ((*next >= ' ' && *next <= '~') || *next == '\n' || *next == '\t')
            next++;
        append_bytes(&clean, plain, (size_t)(next - plain));
        if (!*next)
            break;
    }
    text_free(text);
    *text = clean;
    return clean.failed ? OUT_OF_MEMORY(error) : MS_OK;
}
