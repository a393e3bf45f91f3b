package finding

import (
	"fmt"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
)

// Summary is all that a manifest holds of what a sweep showed.
type Summary struct {
	Totals Totals
	// Thresholds holds the first few of so many.
	Thresholds     []Threshold
	ThresholdCount int64
	// Spread is nil unless several networks could have a threshold.
	Spread *Spread
	Notes  []Note
}

func (s Summary) notesIn(sections ...section) (notes []Note) {
	for _, wanted := range sections {
		for _, n := range s.Notes {
			if subjects[n.Label].section == wanted {
				notes = append(notes, n)
			}
		}
	}
	return notes
}

// Lines says first what the sweep was asked to find, and then how its runs ended.
func (s Summary) Lines() (lines []Line) {
	for _, n := range s.notesIn(aboutDesign, aboutMeasures, aboutBranches) {
		lines = append(lines, n.lines(n.Label)...)
	}
	lines = append(lines, s.thresholdLines()...)
	for _, n := range s.notesIn(afterThresholds) {
		lines = append(lines, n.lines(n.Label)...)
	}
	if s.showsPoints() {
		lines = append(lines, s.Totals.points().line())
	}
	if s.Totals.Runs == 0 {
		return lines
	}
	lines = append(lines, s.Totals.runs().line())
	lines = append(lines, s.Totals.exampleLines()...)
	for _, n := range s.notesIn(afterStatuses) {
		lines = append(lines, n.lines("")...) // they continue the line on the runs
	}
	for _, t := range s.Totals.endings() {
		lines = append(lines, t.line())
	}
	return lines
}

// showsPoints reports whether the counts of the linear analysis are worth showing.
func (s Summary) showsPoints() bool {
	return s.Totals.Runs == 0 || len(s.Thresholds) == 0 && len(s.Totals.Instability) > 0
}

func (s Summary) thresholdLines() (lines []Line) {
	if s.ThresholdCount == 0 {
		return nil
	}
	shown := s.Thresholds
	if s.ThresholdCount > int64(len(shown)) || s.Spread != nil {
		shown = shown[:1]
	}
	for _, t := range shown {
		lines = append(lines, t.lines()...)
	}
	more := s.ThresholdCount - int64(len(shown))
	if more > 0 {
		lines = append(lines, Line{"", fmt.Sprintf("That is the first threshold. The table has %d more.", more)})
	}
	if s.Spread != nil {
		lines = append(lines, s.Spread.lines()...)
	}
	return lines
}

// Paragraphs says the same for the report page, of which the first is the headline.
// The page knows more of the linear analysis than the manifest does, and brings that.
func (s Summary) Paragraphs(analysis Linear) []string {
	paragraphs := s.branchParagraphs()
	for _, n := range s.notesIn(aboutDesign, aboutMeasures) {
		paragraphs = append(paragraphs, n.sentences()...)
	}
	paragraphs = append(paragraphs, analysis.sentences()...)
	if s.ThresholdCount > 0 && s.Spread != nil {
		paragraphs = append(paragraphs, s.Spread.sentence())
	}
	for _, n := range s.notesIn(afterThresholds) {
		paragraphs = append(paragraphs, n.sentences()...)
	}
	if s.showsPoints() {
		paragraphs = append(paragraphs, s.Totals.points().sentence())
	}
	if s.Totals.Runs == 0 {
		return paragraphs
	}
	paragraphs = append(paragraphs, s.Totals.runs().sentence())
	for _, t := range s.Totals.endings() {
		paragraphs = append(paragraphs, t.sentence())
	}
	return paragraphs
}

// branchParagraphs begins with the stability of the base state and of the first branch off it, in one paragraph.
func (s Summary) branchParagraphs() []string {
	var stability, census []string
	for _, n := range s.Notes {
		switch texts := n.runOn(); n.Label {
		case labelStability:
			headline := min(2, len(texts))
			stability = append([]string{strings.Join(texts[:headline], " ")}, texts[headline:]...)
		case labelBranches:
			census = []string{n.sentence(strings.Join(texts, " "))}
		}
	}
	return append(stability, census...)
}

// Warnings says, for the report page, which runs are not ok, and what that means.
func (s Summary) Warnings() (warnings []string) {
	for _, status := range engine.Statuses() {
		count := s.Totals.Status[string(status)]
		if status != engine.OK && count > 0 {
			warnings = append(warnings, fmt.Sprintf("%d of %d runs are %s. The first is %s.",
				count, s.Totals.Runs, status, s.Totals.Examples[string(status)]))
		}
	}
	for _, n := range s.notesIn(afterStatuses) {
		warnings = append(warnings, strings.Join(n.runOn(), " "))
	}
	return warnings
}
