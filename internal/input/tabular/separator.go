package tabular

import (
	"slices"
	"strings"
)

// separatorHint reads the line "sep=;" that Excel understands.
func separatorHint(line string) rune {
	if rest, ok := strings.CutPrefix(strings.Trim(line, `"`), "sep="); ok && len(rest) == 1 {
		return rune(rest[0])
	}
	return 0
}

// detectSeparator picks the first separator that splits most of the first lines.
func detectSeparator(text string) rune {
	const sampled = 200
	var lines []string
	for line := range strings.Lines(text) {
		if hint := separatorHint(strings.Trim(line, " \n")); hint != 0 {
			return hint
		}
		if trimmed := strings.TrimSpace(line); strings.Trim(trimmed, ",;") != "" && !isComment(trimmed) {
			line, _ = cutTail(trimmed)
			if lines = append(lines, line); len(lines) == sampled {
				break
			}
		}
	}
	count := func(test func(line string) bool) (n int) {
		for _, line := range lines {
			if test(line) {
				n++
			}
		}
		return n
	}
	splits := func(separator rune) func(string) bool {
		return func(line string) bool {
			cells, closed := SplitLine(line+" ", separator)
			return closed && len(cells) > 1
		}
	}
	candidates, most := []rune{'\t', ';', ',', '|'}, 0
	for _, separator := range candidates {
		most = max(most, count(splits(separator)))
	}
	for _, separator := range candidates {
		// Lines that nothing splits are titles or lone nodes, and do not vote.
		by, onlyBySpace := count(splits(separator)), count(func(line string) bool { return !splits(separator)(line) && splits(' ')(line) })
		if 2*by > most && by >= onlyBySpace && 2*count(func(line string) bool { return spacesSeparate(line, separator) }) < by {
			return moreRegular(lines, separator, candidates)
		}
	}
	return ' '
}

// moreRegular returns the chosen separator, unless that lies inside cells, as the semicolon does in "from,to,habitat"
// and "1,2,wood;marsh". It then leaves some line whole, while a rival cuts every line into the same number of cells,
// and cuts the others into more than it does.
func moreRegular(lines []string, chosen rune, rivals []rune) rune {
	widths := func(separator rune) (all []int) {
		for _, line := range lines {
			cells, _ := SplitLine(line+" ", separator)
			all = append(all, len(cells))
		}
		return all
	}
	cut, cells := 0, 0
	for _, width := range widths(chosen) {
		if width > 1 {
			cut++
			cells += width
		}
	}
	if cut == len(lines) {
		return chosen
	}
	for _, rival := range rivals {
		distinct := slices.Compact(widths(rival))
		if len(distinct) == 1 && distinct[0]*cut > cells {
			return rival
		}
	}
	return chosen
}

// spacesSeparate reports whether a line shows that the separator is not the real one:
// as in "a b 0,5" with its decimal comma, or in "1 2<tab>0.5".
func spacesSeparate(line string, separator rune) bool {
	cells, _ := SplitLine(line, separator)
	words := strings.Fields(line)
	if separator == ',' && len(words) >= 3 && !strings.ContainsAny(words[0]+words[1], ",\"") {
		return !slices.ContainsFunc(words[2:], func(w string) bool { return !IsNumber(w) })
	}
	return slices.ContainsFunc(cells[:min(1, len(cells))], func(cell string) bool {
		parts := strings.Fields(cell)
		return len(parts) > 1 && !slices.ContainsFunc(parts, func(p string) bool { return !IsNumber(p) })
	})
}
