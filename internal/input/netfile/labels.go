package netfile

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// foldLabel makes labels equal that look the same: it composes accents, makes every space a plain one, and drops those of no width.
func foldLabel(label string) string {
	if !strings.ContainsFunc(label, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return label
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\u200b' || r == '\u2060' || r == '\ufeff' || r == '\u00ad':
			return -1
		case unicode.Is(unicode.Zs, r):
			return ' '
		}
		return r
	}, norm.NFC.String(label))
}

// noteSimilarLabels names those that differ only in case or punctuation, and so may be one node typed in two ways.
func (l *listing) noteSimilarLabels() {
	const mostShown = 3
	first, pairs, count := map[string]string{}, []string{}, 0
	for _, label := range l.labels {
		if tabular.IsNumber(label) {
			continue
		}
		key := strings.Map(func(r rune) rune {
			if unicode.IsPunct(r) || unicode.IsSpace(r) {
				return -1
			}
			return unicode.ToLower(r)
		}, label)
		if other, seen := first[key]; !seen || !strings.ContainsFunc(key, unicode.IsLetter) {
			first[key] = label
		} else if count++; count <= mostShown {
			pairs = append(pairs, fmt.Sprintf("%.40q and %.40q", other, label))
		}
	}
	if count > 0 {
		l.note("labels that differ only in case or punctuation are separate nodes (%d): %s", count, strings.Join(pairs, "; "))
	}
}

// noteFirstLinks shows how the file's first edges were read. The weights may be nil.
func (l *listing) noteFirstLinks(weights []float64, directed bool) {
	const mostShown = 3
	var shown []string
	for i, k := range l.links[:min(len(l.links), mostShown)] {
		joint := map[bool]string{false: "-", true: "->"}[directed]
		if shown = append(shown, fmt.Sprintf("%.40q %s %.40q", l.labels[k.from], joint, l.labels[k.to])); weights != nil {
			shown[i] += fmt.Sprintf(" (%.6g)", weights[i])
		}
	}
	if shown != nil {
		l.note("the first edges are %s", strings.Join(shown, ", "))
	}
}
