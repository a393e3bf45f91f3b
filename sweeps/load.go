// Package sweeps reads sweep files, and turns each into a Plan: a numbered grid
// of runs, any of which can be made from its number alone.
package sweeps

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/input/pointfile"
	"github.com/turingsweep/turingsweep/internal/input/textfile"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/suggest"
	"github.com/turingsweep/turingsweep/internal/version"
)

// Load reads a preset, a sweep file, or the manifest.json of an output folder.
// Each override is KEY=VALUE, with a dotted key of the sweep file.
func Load(source string, overrides ...string) (*Plan, error) {
	p, err := load(source, overrides)
	return p, badinput.Mark(err)
}

func load(source string, overrides []string) (*Plan, error) {
	root, err := open("preset", Presets(), source, source)
	if err != nil {
		return nil, err
	}
	r := &reader{files: true}
	if root = r.unwrap(root); r.Err() != nil {
		return nil, r.Err()
	}
	if root.Kind() != document.Map {
		return nil, root.Errorf("a sweep file holds keys such as model and network; `turingsweep init fig4b` prints one")
	}
	for _, assignment := range overrides {
		if err := root.Override(assignment); err != nil {
			return nil, err
		}
	}
	return r.plan(root, strings.TrimSuffix(filepath.Base(source), filepath.Ext(source)))
}

// Parse reads a sweep that names no other file, such as [Plan.Resolved] returns or a manifest holds.
// It does not keep the text.
func Parse(text []byte) (*Plan, error) {
	root, err := document.Parse("sweep", "", string(text))
	if err != nil {
		return nil, badinput.Mark(err)
	}
	r := &reader{}
	if root = r.unwrap(root); r.Err() != nil {
		return nil, badinput.Mark(r.Err())
	}
	p, err := r.plan(root, "sweep")
	return p, badinput.Mark(err)
}

// unwrap returns the sweep of a file that we stored, or else the document itself.
func (r *reader) unwrap(root *document.Node) *document.Node {
	stamp := root.Get("format_version")
	if !stamp.Given() {
		return root
	}
	if format := r.Number(stamp, 0); format > version.Format {
		r.Fail(stamp, "format %g needs a newer turingsweep", format)
	}
	r.stored = true
	return r.Need(root, "sweep")
}

// open reads the built-in of that name, or else the file at path.
func open(what string, all []Builtin, name, path string) (*document.Node, error) {
	text, names := findBuiltin(all, name)
	if text != "" {
		return document.Parse(name, "", text)
	}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(name, `./\`) {
		return nil, fmt.Errorf("there is no %s or file called %q%s", what, name, suggest.Hint(name, names))
	}
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	// Only what we wrote ourselves, with a network or a table of points in it, is large. It is also exact, where people's files hold pasted spaces.
	const largestByHand = 4 << 20
	if ours := strings.HasPrefix(text, "{") && (strings.Contains(text, `"labels":`) || strings.Contains(text, `"over":`)); !ours && len(text) > largestByHand {
		return nil, fmt.Errorf("%s: a sweep or model file may have up to %d MiB", path, largestByHand>>20)
	} else if !ours {
		text = strings.NewReplacer("\u00a0", " ", "\u200b", "").Replace(text)
	}
	return document.Parse(path, filepath.Dir(path), text)
}

// reader builds a Plan, and beside it the resolved form of each section.
type reader struct {
	document.Reader
	// equations collects the model from several sections, and modelNode is where its own are.
	equations engine.Equations
	modelNode *document.Node
	files     bool // whether the sweep may name other files
	stored    bool // whether it comes from an output folder
	p         *Plan
	s         *study.Sweep // that of the plan

	fileData map[string][]float64 // the nodes' numbers in the main network's file, by name
	points   []pointfile.Column   // those of the sample's file, once it is read
}

var number = document.NumberSchema

// section is a key of a sweep file, and how it is read and resolved.
type section struct {
	field document.Field
	read  func(*reader, *document.Node) any
}

// sections are in the order of reading. One may rely on those before it.
func sections() []section {
	type field = document.Field
	model := document.AnyOf(document.NameSchema, document.Reference("model"))
	network := document.AnyOf(document.Reference("generated"), document.Reference("file"), inlineNetworkFields.Schema())
	axes, measure := document.MapOf(document.AnyOf(document.Reference("scale"), thresholdAxisFields.Schema())), document.Reference("measure")
	formulas := document.MapOf(document.TextSchema)
	return []section{
		{field{Name: "name", Schema: document.TextSchema.Described("The default is the file's name.")}, (*reader).name},
		{field{Name: "model", Required: true, Schema: model.Described("A built-in model, the path of a model file, or a model written in place.")}, (*reader).model},
		{field{Name: "parameters", Schema: document.MapOf(number).Described("Values that replace the model's own.")}, (*reader).parameters},
		{field{Name: "ensemble", Schema: ensembleFields.Schema()}, (*reader).ensemble},
		{field{Name: "network", Required: true, Schema: network.Described("A kind of network, or a file.")}, (*reader).network},
		{field{Name: "layers", Schema: document.MapOf(network).Described("Further networks on the same nodes, by name.")}, (*reader).layers},
		{field{Name: "node_data", Schema: nodeDataSchema}, (*reader).nodeData},
		{field{Name: "per_node", Schema: formulas.Described("Formulas that give a parameter its value on each node.")}, (*reader).perNode},
		{field{Name: "observe", Schema: formulas.Described("Formulas to measure, by name.")}, (*reader).observe},
		{field{Name: "sweep", Schema: axes.Described("Axes, by parameter or network setting. The first is the bifurcation parameter.")}, (*reader).axes},
		{field{Name: "sample", Schema: sampleSchema}, (*reader).sample},
		{field{Name: "protocol", Schema: document.OneOf(protocolNames()...)}, (*reader).protocol},
		{field{Name: "start", Schema: startSchema()}, (*reader).start},
		{field{Name: "integrate", Schema: integrationFields.Schema()}, (*reader).integration},
		{field{Name: "measure", Schema: document.AnyOf(measure, document.ListOf(measure))}, (*reader).measures},
		{field{Name: "output", Schema: outputFields.Schema()}, (*reader).output},
		{field{Name: "continuation", Schema: continuationSchema}, (*reader).continuation},
		{field{Name: "refine", Schema: refineFields.Schema().Described("Halves the cells of the grid across which the outcome changes.")}, (*reader).refine},
		{field{Name: "sensitivity", Schema: sensitivitySchema}, (*reader).sensitivity},
		{field{Name: "analysis", Schema: analysisSchema}, (*reader).analysis},
	}
}

// plan reads a sweep, and then makes the plan from its resolved form. So what runs
// is what the manifest and the workers have, whatever the reader does with a key.
func (r *reader) plan(root *document.Node, defaultName string) (*Plan, error) {
	r.s = study.New()
	resolved := r.read(root, defaultName)
	if r.Err() != nil {
		return nil, r.Err()
	}
	whole := resolved
	text := sync.OnceValue(func() []byte {
		text, _ := whole.MarshalJSON() // all that could fail is in the brief form too
		return text
	})
	again := &reader{s: r.s.KeepingNetworks()}
	if r.s.Given != nil { // it reads back exactly, and may be large
		resolved = resolved.Replacing("network", "given")
	}
	brief, err := resolved.MarshalJSON()
	if err != nil {
		return nil, err
	}
	tree, err := document.Parse("the resolved sweep", "", string(brief))
	if err != nil {
		return nil, err
	}
	if again.read(tree, ""); again.Err() != nil {
		return nil, again.Err()
	}
	p := again.p
	p.root, p.resolved, p.notes = root, text, r.p.notes
	p.followOneBranch()
	return p, nil
}

// read fills in the reader's sweep and plan, and returns their resolved form.
func (r *reader) read(root *document.Node, defaultName string) (resolved document.Object) {
	r.p = &Plan{handle: study.NewHandle(r.s), root: root, name: defaultName}
	all := sections()
	r.Keys(root, fieldsOf(all).Names()...)
	for _, section := range all {
		key := section.field.Name
		if section.field.Required {
			r.Need(root, key)
		}
		if r.Err() != nil {
			return nil
		}
		if value := section.read(r, root.Get(key)); value != nil { // a sweep without the newer keys resolves as it always has
			resolved = resolved.With(key, value)
		}
	}
	if r.buildModel(); r.Err() != nil {
		return nil
	}
	r.checkAnalysis()
	r.checkContinuation()
	r.checkSensitivity()
	r.checkSize()
	return resolved
}

func fieldsOf(all []section) (fields document.Fields) {
	for _, s := range all {
		fields = append(fields, s.field)
	}
	return fields
}

func (r *reader) name(n *document.Node) any {
	r.p.name = r.Text(n, r.p.name)
	return r.p.name
}

// path returns that of a file which a node names.
func (r *reader) path(n *document.Node) string {
	if !r.files {
		r.Fail(n, "this sweep may not name a file")
	}
	return r.File(n)
}
