// Package page writes report.html: one file that needs no network.
package page

import (
	"bytes"
	"embed"
	"encoding/base64"
	"encoding/json"
	"html/template"

	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

//go:embed page.html page.css chart.js page.js branches.js
var files embed.FS

var page = template.Must(template.ParseFS(files, "page.html"))

// Picture is a figure that has been rendered.
type Picture struct {
	Name, Caption string
	SVG, PNG      []byte
}

// Source returns the picture as a URL. It is an image and not inline SVG, so nothing in it can run.
func (p Picture) Source() template.URL {
	const largestSVG = 250 << 10
	if len(p.SVG) > largestSVG {
		return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(p.PNG))
	}
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(p.SVG))
}

// Render returns the page. The problems are shown among its warnings.
func Render(r *results.Results, pictures []Picture, problems []error) ([]byte, error) {
	const longestSweep = 100 << 10
	explorer, err := newExplorer(r)
	if err != nil {
		problems = append(problems, err)
	}
	branches, err := newBranchExplorer(r)
	if err != nil {
		problems = append(problems, err)
	}
	var sweep bytes.Buffer
	if resolved := r.Plan.Resolved(); len(resolved) <= longestSweep {
		_ = json.Indent(&sweep, resolved, "", "  ") // our own JSON
	}
	var lead []Picture
	if len(pictures) > 0 && branches == nil && (explorer == nil || !exploredInFull(r, pictures[0])) {
		lead, pictures = pictures[:1], pictures[1:]
	}
	style, _ := files.ReadFile("page.css")
	var out bytes.Buffer
	err = page.Execute(&out, map[string]any{
		"Name": r.Plan.Name(), "Version": r.Manifest.Program, "Findings": findings(r), "Warnings": warnings(r, problems),
		"Lead": lead, "Pictures": pictures, "Explorer": explorer, "BaseDistance": r.HasBaseDistance, "Sweep": sweep.String(), "Tables": r.Manifest.Tables,
		"Style": template.CSS(style), "Branches": branches, "Script": script(explorer != nil, branches != nil),
	})
	return out.Bytes(), err
}

// exploredInFull reports whether the explorer of runs shows what a picture does, and so can open the page in its place.
func exploredInFull(r *results.Results, p Picture) bool {
	return p.Name == "bifurcation" && !r.Ensemble() && !r.HasWayBack() && len(r.Y.Values) == 1
}

// script returns the code of the explorers that the page has.
func script(runs, branches bool) template.JS {
	var all []byte
	add := func(name string, wanted bool) {
		if code, _ := files.ReadFile(name); wanted {
			all = append(all, code...)
		}
	}
	add("chart.js", runs || branches)
	add("branches.js", branches)
	add("page.js", runs)
	return template.JS(all)
}
