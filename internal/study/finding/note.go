package finding

import "strings"

// Note is a finding as a manifest stores it. Its text has a line for each statement, and below that an indented line
// for each of the statement's items. A folder may have nothing else left of the finding, so the summary and the page
// are both set from the note. They use that layout, and never the words.
type Note struct {
	Label string `json:"label"`
	Text  string `json:"text"`
}

const indent = "  "

// NoteOf words a finding.
func NoteOf(f Finding) Note {
	var lines []string
	for _, s := range f.statements() {
		lines = append(lines, s.text)
		for _, item := range s.items {
			lines = append(lines, indent+item)
		}
	}
	return Note{Label: f.Label(), Text: strings.Join(lines, "\n")}
}

// lines returns the note for a summary, with a label on the first.
func (n Note) lines(label string) (lines []Line) {
	for text := range strings.SplitSeq(n.Text, "\n") {
		lines = append(lines, Line{label, text})
		label = ""
	}
	return lines
}

// runOn returns each statement with its items on one line.
func (n Note) runOn() (texts []string) {
	separator := " "
	for line := range strings.SplitSeq(n.Text, "\n") {
		item, isItem := strings.CutPrefix(line, indent)
		if isItem && len(texts) > 0 {
			texts[len(texts)-1] += separator + item
			separator = "; "
		} else {
			texts = append(texts, line)
			separator = " "
		}
	}
	return texts
}

// sentence makes one of some of the note's text.
func (n Note) sentence(text string) string {
	lead := subjects[n.Label].lead
	if lead == "" && n.Label != "" {
		lead = strings.ToUpper(n.Label[:1]) + n.Label[1:] + " — "
	}
	return lead + strings.TrimSuffix(text, ".") + "."
}

// sentences makes one of each statement.
func (n Note) sentences() (sentences []string) {
	for _, text := range n.runOn() {
		sentences = append(sentences, n.sentence(text))
	}
	return sentences
}
