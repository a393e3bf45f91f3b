package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// ErrEncoding reports text whose encoding cannot be told.
var ErrEncoding = errors.New("this is not UTF-8, and its code page cannot be told")

var marks = []struct {
	prefix string
	encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}, {"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16(unicode.LittleEndian)}, {"\xfe\xff", utf16(unicode.BigEndian)},
}

func utf16(order unicode.Endianness) encoding.Encoding {
	return unicode.UTF16(order, unicode.IgnoreBOM)
}

var (
	declaration = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)`)
	tidy        = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\x1a", "")
)

// Decode returns UTF-8 with no byte-order mark, with \n for every line end, and with accents composed.
// It may share data, which must not change afterwards. The encoding may be named. The note, if any, says what was assumed.
func Decode(path string, data []byte, name string) (text, note string, err error) {
	if match := declaration.FindSubmatch(data[:min(len(data), 200)]); name == "" && match != nil && !utf8.Valid(data) {
		name = string(match[1])
	}
	from := marked(data)
	switch {
	case from != nil:
	case name != "":
		if from, err = htmlindex.Get(name); err != nil {
			return "", "", fmt.Errorf("%s: unknown encoding %q; examples are utf-8, windows-1251 and shift_jis", path, name)
		}
	case !utf8.Valid(data):
		if at := strayByte(data); at >= 0 {
			return "", "", fmt.Errorf("%s:%d: the file is UTF-8, but for the byte %#x here", path, lineAt(data, at), data[at])
		}
		if at := foreign(data); at >= 0 {
			return "", "", fmt.Errorf("%s:%d: %w", path, lineAt(data, at), ErrEncoding)
		}
		from, note = charmap.Windows1252, "the file is not UTF-8, and was read as Windows-1252; if labels look wrong, set encoding"
	}
	if from != nil {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", "", fmt.Errorf("%s: %w", path, err)
		}
	}
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return "", "", fmt.Errorf("%s:%d: this is not a text file", path, lineAt(data, at))
	}
	if text = unsafe.String(unsafe.SliceData(data), len(data)); strings.ContainsAny(text, "\r\x1a\ufeff") {
		text = tidy.Replace(text)
	}
	return norm.NFC.String(text), note, nil
}

// marked returns the encoding that a byte-order mark shows, or else the zero bytes of UTF-16.
func marked(data []byte) encoding.Encoding {
	for _, mark := range marks {
		if bytes.HasPrefix(data, []byte(mark.prefix)) {
			return mark.Encoding
		}
	}
	var zeros [2]int
	start := data[:min(len(data), 512)]
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(start)/4 && zeros[0] < len(start)/32+1:
		return utf16(unicode.LittleEndian)
	case zeros[0] > len(start)/4 && zeros[1] < len(start)/32+1:
		return utf16(unicode.BigEndian)
	}
	return nil
}

// strayByte returns the first bad byte of text that is mostly UTF-8 beyond ASCII, or -1.
func strayByte(data []byte) int {
	first, bad, good := -1, 0, 0
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			if bad++; first < 0 {
				first = at
			}
		} else if size > 1 {
			good++
		}
		at += size
	}
	if good < bad {
		return -1
	}
	return first
}

// foreign returns where the text shows that it is not Western European, or -1.
// There, letters outside ASCII come in ones and twos, and are not control codes of the Windows code page.
func foreign(data []byte) int {
	run := 0
	for i, b := range data {
		if run++; b < utf8.RuneSelf {
			run = 0
		}
		if run == 3 || bytes.IndexByte([]byte{0x81, 0x8d, 0x8f, 0x90, 0x9d}, b) >= 0 {
			return i
		}
	}
	return -1
}

func lineAt(data []byte, at int) int {
	return 1 + max(bytes.Count(data[:at], []byte("\n")), bytes.Count(data[:at], []byte("\r")))
}
