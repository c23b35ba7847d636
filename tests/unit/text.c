/* Decoding: every encoding gives the same text. */
#include "common/text/text.h"
#include "tests/support/reading.h"

#include <uchar.h>
#include <unistd.h>

static void assert_decodes(const void *bytes, size_t size, const char *expected)
{
    rh_pool pool = {0};
    rh_error error;
    char *text;
    CU_ASSERT_FATAL(rh_text_decode("f", bytes, size, &pool, &text, &error) == RH_OK);
    ASSERT_CONTAINS(text, expected);
    CU_ASSERT(strlen(text) == strlen(expected));
    rh_pool_free(&pool);
}

static void wide_encodings_with_and_without_a_mark(void)
{
    const char16_t narrow[] = u"\ufeffa = 1 Å\r\nθ = 2 # 😀";
    const char32_t wide[] = U"\ufeffa = 1 Å\r\nθ = 2 # 😀";
    for (unsigned form = 0; form < 8; form++) {
        const size_t width = form & 1 ? 4 : 2, count = (form & 1 ? COUNT(wide) : COUNT(narrow)) - 1;
        unsigned char bytes[256];
        size_t size = 0;
        for (size_t i = form & 2 ? 1 : 0; i < count; i++)
            for (size_t k = 0; k < width; k++)
                bytes[size++] = (unsigned char)((form & 1 ? wide[i] : narrow[i]) >> 8 * (form & 4 ? k : width - 1 - k));
        assert_decodes(bytes, size, "a = 1 Å\nθ = 2 # 😀");
    }
}

static void byte_encodings_line_ends_and_spaces(void)
{
    const char *const rows[][2] = {{"", ""},
                                   {"\xef\xbb\xbfx = 1", "x = 1"},
                                   {"1 \xc5 \xd7 x\xb2", "1 Å × x²"},
                                   {"\x93\x96 1\x94", "“– 1”"},
                                   {"5 eV/\xc5\xb2", "5 eV/Å²"},
                                   {"# caf\xe9\nθ", "# café\nθ"},
                                   {"a\r\nb\rc\n\r\nd", "a\nb\nc\n\nd"},
                                   {"a\u2028b", "a\nb"},
                                   {"1\u00a0K\u2009\u202f\u3000.", "1 K   ."},
                                   {"1\xa0K", "1 K"},
                                   {"ma\u200bs\u00ads\ufeff", "mass"},
                                   {"end\n\x1a", "end\n"},
                                   {"𝑥𝜃", "xθ"},
                                   {"```ini\na\n```", "      \na\n   "},
                                   {"\xed\xa0\xbd", "í ½"},
                                   {"cut \xe2\x88", "cut âˆ"}};
    for (size_t i = 0; i < COUNT(rows); i++)
        assert_decodes(rows[i][0], strlen(rows[i][0]), rows[i][1]);
}

static void assert_unreadable(const char *path, const void *bytes, size_t size, const char *message)
{
    rh_pool pool = {0};
    rh_error error = {""};
    char *text;
    CU_ASSERT((bytes ? rh_text_decode(path, bytes, size, &pool, &text, &error)
                     : rh_text_read(path, &pool, &text, &error)) == RH_BAD_INPUT);
    ASSERT_CONTAINS(error.message, message);
    rh_pool_free(&pool);
}

static void what_is_no_text_is_refused(void)
{
    assert_unreadable("f", "a = 1\nb = 2\0 + 3", 16, "f:2:1: this is not a text file");
    assert_unreadable("f", "PK\3\4abcd", 8, "workbook");
    assert_unreadable("f", "\x1f\x8b\x08xyz", 6, "gunzip");
    assert_unreadable("f", "\xff\xfex\0y", 5, "mid-character");
    assert_unreadable("cases", NULL, 0, "cases: this is a folder");
    assert_unreadable("cases/none.ini", NULL, 0, "cases/none.ini: cannot read the file");
    assert_unreadable("/dev/zero", NULL, 0, "the limit is 16 MB");
}

static void a_pipe_is_read(void)
{
    int ends[2];
    CU_ASSERT_FATAL(pipe(ends) == 0 && write(ends[1], "a\r\nb", 4) == 4 && close(ends[1]) == 0);
    rh_pool pool = {0};
    rh_error error;
    char *text;
    CU_ASSERT_FATAL(rh_text_read(rh_pool_printf(&pool, "/dev/fd/%d", ends[0]), &pool, &text, &error) == RH_OK);
    CU_ASSERT_STRING_EQUAL(text, "a\nb");
    close(ends[0]);
    rh_pool_free(&pool);
}

const CU_TestInfo unit_tests[] = {TEST(wide_encodings_with_and_without_a_mark),
                                  TEST(byte_encodings_line_ends_and_spaces), TEST(what_is_no_text_is_refused),
                                  TEST(a_pipe_is_read), CU_TEST_INFO_NULL};
