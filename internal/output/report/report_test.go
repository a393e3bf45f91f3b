package report_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/internal/output/report"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

const markup = `<script>a("&")</script>`

// A Brusselator on a path of three nodes, whose eigenvalues are -3, -1 and 0. With
// a = 2, du = 1 and dv = 8, the mode at -1 has determinant 24 - 8b: zero at b = 3.
const sweep = `
name: '` + markup + `'
model:
  species: [u, v]
  parameters: {β: 3}
  equations: {u: 2 - (β+1)*u + u^2*v, v: β*u - u^2*v}
  diffusion: {u: 1, v: 8}
network: {labels: ['<b>x', '</svg>', '<!--'], edges: "1 2, 2 3"}
sweep:
  β: {from: 2.5, to: 3.7, points: 96}
`

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	sweeptest.Must(t, err)
	return content
}

// texts returns the character data of a document, which must be well-formed XML.
func texts(t *testing.T, svg []byte) (all []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return all
		}
		sweeptest.Must(t, err)
		if text, ok := token.(xml.CharData); ok {
			all = append(all, string(text))
		}
	}
}

func TestTheReportStatesTheFindingAndKeepsTextAsText(t *testing.T) {
	dir := sweeptest.Run(t, sweeptest.Write(t, "sweep.yaml", sweep), "output.report=true")
	page := string(read(t, dir, report.PageName))
	for _, want := range []string{"β rises above 3,", "a stationary Turing instability", "Laplacian eigenvalue -1", "&lt;script&gt;", "&lt;b&gt;x"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	for _, unwanted := range []string{markup, "<b>x", "<!--", `src="http`, `href="http`} {
		if strings.Contains(page, unwanted) {
			t.Errorf("the page holds %q", unwanted)
		}
	}
	for figure, labels := range map[string][]string{"bifurcation": {markup, "β"}, "nodes": {"<b>x", "</svg>", "<!--", "critical eigenvector"}} {
		found := texts(t, read(t, dir, "figures", figure+".svg"))
		for _, label := range labels {
			if !slices.Contains(found, label) {
				t.Errorf("%s.svg lacks the text %q", figure, label)
			}
		}
		_, err := png.Decode(bytes.NewReader(read(t, dir, "figures", figure+".png")))
		sweeptest.Must(t, err)
		if !bytes.HasPrefix(read(t, dir, "figures", figure+".pdf"), []byte("%PDF-")) {
			t.Errorf("%s.pdf is no PDF", figure)
		}
	}
}

func TestAnUnfinishedSweepIsReportedAsSuch(t *testing.T) {
	dir := sweeptest.Run(t, sweeptest.Write(t, "sweep.yaml", sweep))
	tables, _ := filepath.Glob(filepath.Join(dir, "*.parquet"))
	shards, _ := filepath.Glob(filepath.Join(dir, "shards", "*.shard"))
	for _, file := range append(tables, filepath.Join(dir, "manifest.json"), shards[len(shards)-1]) {
		sweeptest.Must(t, os.Remove(file))
	}
	sweeptest.Must(t, report.Write(t.Context(), dir, nil))
	if page := string(read(t, dir, report.PageName)); !strings.Contains(page, "The sweep is unfinished") {
		t.Error("the page does not say that runs are missing")
	}
	if left, _ := filepath.Glob(filepath.Join(dir, "*.parquet")); len(left) > 0 {
		t.Errorf("partial tables were left: %v", left)
	}
}

func TestAFailureToDrawLosesNoTable(t *testing.T) {
	source := sweeptest.Write(t, "sweep.yaml", sweep)
	dir := sweeptest.Run(t, source)
	sweeptest.Must(t, os.WriteFile(filepath.Join(dir, "figures"), nil, 0o600))
	if err := report.Write(t.Context(), dir, nil); err == nil || !strings.Contains(err.Error(), "figures") {
		t.Errorf("got %v, want an error that names the folder", err)
	}
	sweeptest.SameTables(t, dir, sweeptest.Run(t, source))
}

// Strongly coupled oscillators fall into step, and uncoupled ones never do. No mode of the Laplacian has a part in either.
func TestNeitherRoundingNorTheUniformModeIsDrawnAsAPattern(t *testing.T) {
	run := func(dispersal string) string {
		return sweeptest.Run(t, "holland-fig4a", "output.report=true", "sweep={phi: [2.5, 2.6]}", "ensemble={starts: 4}", "measure=[]",
			"parameters={d_h: "+dispersal+", d_p: "+dispersal+"}", "integrate={transient: 300, average: 100}")
	}
	inStep, apart := run("1"), run("0")
	if _, err := os.Stat(filepath.Join(inStep, "figures", "histograms.svg")); err == nil {
		t.Error("amplitudes that are all rounding have a histogram")
	}
	if labels := texts(t, read(t, inStep, "figures", "bifurcation.svg")); !slices.Contains(labels, "1.0") {
		t.Errorf("the axis of amplitudes that are all zero has the labels %q", labels)
	}
	if labels := texts(t, read(t, apart, "figures", "nodes.svg")); slices.Contains(labels, "critical eigenvector") {
		t.Error("a local instability is drawn with a critical eigenvector")
	}
}
