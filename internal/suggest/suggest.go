// Package suggest finds the name that a misspelt one was meant to be.
package suggest

import (
	"fmt"
	"strings"
)

// Hint returns the tail of an error message about an unknown word: the nearest
// known word if one is close, and otherwise the choices.
func Hint(word string, known []string) string {
	typed := []rune(strings.ToLower(word))
	best, least := "", min(len(typed)-1, 1+len(typed)/4)+1
	if len(typed) <= longestInitials {
		least = 1
	}
	for _, candidate := range known {
		if d := distance(typed, []rune(strings.ToLower(candidate))); d < least {
			best, least = candidate, d
		}
	}
	return answer(best, known)
}

// longestInitials is the length up to which one changed letter makes another word, and not a slip.
const longestInitials = 2

// answer offers the best word or, if that is empty, the choices.
func answer(best string, known []string) string {
	const mostListed = 24 // more would bury the error
	switch {
	case best != "":
		return fmt.Sprintf("; did you mean %q?", best)
	case len(known) == 0 || len(known) > mostListed:
		return ""
	}
	return "; the choices are " + strings.Join(known, ", ")
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbouring letters that turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
