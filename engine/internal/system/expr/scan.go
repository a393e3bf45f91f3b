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
	superscriptToken
)

type token struct {
	kind tokenKind
	text string
}

var (
	numberPattern      = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)
	superscriptPattern = regexp.MustCompile(`^[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+`)
	comparisonPattern  = regexp.MustCompile(`^[<>=!]=`)
	// modulePattern matches the prefix of a name such as np.exp.
	modulePattern = regexp.MustCompile(`^(np|numpy|math)\.\pL`)
)

// spellings maps other ways to write an operator, as typed in Python or MATLAB or pasted from a paper.
// The point of 2.*u may go with either side, since 2. is 2. Python's 2.**u must be tried before it.
var spellings = strings.NewReplacer(
	".**", "^", "**", "^", ".*", "*", "./", "/", ".^", "^", "−", "-", "–", "-", "×", "*", "·", "*", "⋅", "*",
	"≤", "<=", "≥", ">=", "≠", "!=", "~=", "!=",
)

var superscripts = strings.NewReplacer(
	"⁺", "+", "⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9",
)

// IsName reports whether a formula can refer to something called s.
func IsName(s string) bool {
	t, rest := scan(s)
	return t.kind == nameToken && t.text == s && rest == "" && !strings.Contains(s, ".")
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
	if power := superscriptPattern.FindString(text); power != "" {
		return token{superscriptToken, power}, text[len(power):]
	}
	if operator := comparisonPattern.FindString(text); operator != "" {
		return token{symbolToken, operator}, text[len(operator):]
	}
	first, size := utf8.DecodeRuneInString(text)
	if first != '_' && !unicode.IsLetter(first) {
		return token{symbolToken, text[:size]}, text[size:]
	}
	rest := strings.TrimLeftFunc(text[len(modulePattern.FindString(text)):], func(r rune) bool {
		return r == '_' || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) || ('₀' <= r && r <= '₉')
	})
	return token{nameToken, text[:len(text)-len(rest)]}, rest
}

// Mentions reports whether a formula has a name in it.
func Mentions(formula, name string) bool {
	for t, rest := scan(formula); t.kind != endToken; t, rest = scan(rest) {
		if t == (token{nameToken, name}) {
			return true
		}
	}
	return false
}
