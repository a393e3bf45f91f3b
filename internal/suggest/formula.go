package suggest

import (
	"slices"
	"strings"
	"unicode"
)

// In a formula, a name one letter away is usually another quantity or another function, and a model
// that takes the advice runs and is wrong. So these hints are far more reluctant than Hint.

// Function is Hint for an unknown function. It offers one only for a slip
// that cannot spell another function, and otherwise lists them all.
func Function(word string, known []string) string {
	const distinctive = 8 // no two functions of this length are within two letters of each other
	best := only(word, known, func(typed, candidate []rune) bool {
		return slipped(typed, candidate) || len(candidate) >= distinctive && distance(typed, candidate) <= 2
	})
	if best == "" {
		return "; the functions are " + strings.Join(known, ", ")
	}
	return answer(best, nil)
}

// Symbol is Hint for an unknown species, parameter or definition. It offers no name that is
// short, or that differs as members of a family do: k1 and k2, eta and beta, tau_e and tau_i.
func Symbol(word string, known []string) string {
	const shortestWord = 4 // below it, nearly any letters are somebody's symbol
	return answer(only(word, known, func(typed, candidate []rune) bool {
		if max(len(typed), len(candidate)) < shortestWord || distance(typed, candidate) != 1 || digits(typed) != digits(candidate) {
			return false
		}
		if len(typed) != len(candidate) {
			return typed[0] == candidate[0]
		}
		last := len(typed) - 1
		return slipped(typed, candidate) || len(typed) > shortestWord && typed[0] == candidate[0] && typed[last] == candidate[last]
	}), known)
}

// twins maps the micro sign to mu, and the phi symbol to phi. Keyboards and papers give either.
var twins = strings.NewReplacer("\u00b5", "\u03bc", "\u03d5", "\u03c6")

// Spelling returns the one known name that is the word with other forms of the same letters.
// If the word is itself known, or there is no such name, it returns the word.
func Spelling(word string, known []string) string {
	same := slices.DeleteFunc(slices.Clone(known), func(name string) bool { return twins.Replace(name) != twins.Replace(word) })
	if len(same) == 1 {
		return same[0]
	}
	return word
}

// only returns the one known word that differs in case alone, or else the one that is near, or else "".
func only(word string, known []string, near func(typed, candidate []rune) bool) string {
	typed := []rune(strings.ToLower(word))
	for _, matches := range []func(a, b []rune) bool{slices.Equal[[]rune], near} {
		found := slices.DeleteFunc(slices.Clone(known), func(name string) bool { return !matches(typed, []rune(strings.ToLower(name))) })
		if len(found) == 1 {
			return found[0]
		}
	}
	return ""
}

// slipped reports whether two words differ only by a doubled letter, or by a swap of neighbouring letters.
func slipped(a, b []rune) bool {
	if distance(a, b) != 1 || digits(a) != digits(b) {
		return false
	}
	if len(a) == len(b) {
		return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
	}
	return slices.Equal(slices.Compact(slices.Clone(a)), slices.Compact(slices.Clone(b)))
}

func digits(word []rune) string {
	return string(slices.DeleteFunc(slices.Clone(word), func(r rune) bool { return !unicode.IsNumber(r) }))
}
