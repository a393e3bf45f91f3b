package expr

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

type token struct {
	kind tokenKind
	text string
}

var numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)

// spellings maps other ways to write an operator, as typed in Python or pasted from a paper.
var spellings = strings.NewReplacer("**", "^", "−", "-", "–", "-", "×", "*", "·", "*")

// IsName reports whether a formula can refer to something called s.
func IsName(s string) bool {
	t, rest := scan(s)
	return t.kind == nameToken && t.text == s && rest == ""
}

// scan splits the first token off text.
func scan(text string) (token, string) {
	text = strings.TrimLeftFunc(text, unicode.IsSpace)
	if text == "" {
		return token{}, ""
	}
	if number := numberPattern.FindString(text); number != "" {
		return token{numberToken, number}, text[len(number):]
	}
	first, size := utf8.DecodeRuneInString(text)
	if first != '_' && !unicode.IsLetter(first) {
		return token{symbolToken, text[:size]}, text[size:]
	}
	rest := strings.TrimLeftFunc(text, func(r rune) bool {
		return r == '_' || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) || ('₀' <= r && r <= '₉')
	})
	return token{nameToken, text[:len(text)-len(rest)]}, rest
}
