package main_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"go.yaml.in/yaml/v3"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/sweeps"
)

var asWritten = flag.Bool("as-written", false, "run the manual's examples at their full length, which takes minutes")

// TestManualExamples follows each page from top to bottom, in a folder of its own.
//
//   - A block is saved as a file if the paragraph before it ends with the name, as in "Save this as `scan.yaml`:".
//     A later command or file must use it.
//   - Any other YAML is run if it is a whole sweep. A fragment or a table is loaded within a sweep from contexts.txtar.
//   - Each line of an sh block is run, and so is a turingsweep command in the text.
//   - A block with no language holds lines that the commands just before it print.
//   - A path under out/ that the text names must exist by the page's end.
//
// Settings within a sentence are not loaded, as they do not say under which key they belong. Presets and unnamed
// sweeps are cut short, and a report is drawn only if the text names it, unless -as-written is given. -v lists what is skipped.
func TestManualExamples(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/manual/contexts.txtar")
	sweeptest.Must(t, err)
	for _, p := range manual(t) {
		t.Run(filepath.Base(p.path), func(t *testing.T) {
			r := &reader{page: p, dir: t.TempDir(), contexts: map[string]string{}, uncomparable: "it follows no command"}
			for _, f := range archive.Files {
				if name, found := strings.CutPrefix(f.Name, filepath.Base(p.path)+"/"); found {
					r.save(t, name, string(f.Data))
				}
				r.contexts[f.Name] = string(f.Data)
			}
			r.follow(t)
		})
	}
}

// notRun gives the reason for each command that is skipped. Any other that is not turingsweep fails the test.
var notRun = []struct {
	command *regexp.Regexp
	reason  string
}{
	{regexp.MustCompile(`^(sbatch|(until )?kubectl|docker) `), "it needs a cluster or Docker"},
	{regexp.MustCompile(`^(\w+=\w+ )*go (build|install) |^export PATH=`), "it builds or installs the program, which this test binary stands in for"},
	{regexp.MustCompile(`^go (test|run \./bench)\b|^validation/crosscheck/`), "it runs tests or benchmarks"},
	{regexp.MustCompile(`^turingsweep .*\b(NAME|FILE|DIR|SWEEP)\b`), "it has a placeholder"},
}

var (
	program      = regexp.MustCompile(`^(turingsweep|go run \./cmd/turingsweep) `)
	fileName     = regexp.MustCompile("`([\\w-]+\\.\\w+)`:\n$")
	testdataFile = regexp.MustCompile(`testdata/[\w.-]+`)
	machineLine  = regexp.MustCompile(`^(core-time|memory|kernel) `)
	shellWord    = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|\S)+`)
	quoted       = regexp.MustCompile(`'([^']*)'|"([^"]*)"`)
)

// reader does what a page says.
type reader struct {
	page
	dir      string
	contexts map[string]string

	long         []string // names of the sweep files that are cut short
	printed      string   // by the commands of the last sh block
	uncomparable string   // why a block cannot be compared with that
	background   []*exec.Cmd
}

func (r *reader) follow(t *testing.T) {
	for i, b := range r.blocks {
		var name []string
		if i > 0 && !r.blocks[i-1].fenced {
			name = fileName.FindStringSubmatch(r.blocks[i-1].text)
		}
		example := func(do func(*testing.T)) { t.Run(fmt.Sprint("line ", b.line), do) }
		switch {
		case !b.fenced:
			for _, span := range b.spans() {
				if program.MatchString(span) {
					example(func(t *testing.T) { r.command(t, span) })
				}
			}
		case b.language == "sh":
			r.script(t, b)
		case b.language == "":
			example(func(t *testing.T) { r.compare(t, b) })
		case b.language == "python" || b.language == "r":
			example(func(t *testing.T) { t.Skip("the tests need only Go, and this is", b.language) })
		case name != nil:
			r.save(t, name[1], b.text)
			if !slices.ContainsFunc(r.blocks[i+1:], func(later block) bool { return later.fenced && strings.Contains(later.text, name[1]) }) {
				t.Errorf("line %d: no later example uses %s", b.line, name[1])
			}
		case b.language == "yaml" || b.language == "csv":
			example(func(t *testing.T) { r.unnamed(t, b) })
		default:
			t.Errorf("line %d: the test has no rule for a block of %s", b.line, b.language)
		}
	}
	for _, path := range r.namedOutput() {
		if _, err := os.Stat(filepath.Join(r.dir, path)); err != nil {
			t.Errorf("the text names %s, which no command has made", path)
		}
	}
}

func (r *reader) namedOutput() (paths []string) {
	for _, b := range r.blocks {
		for _, span := range b.spans() {
			if !b.fenced && strings.HasPrefix(span, "out/") {
				paths = append(paths, span)
			}
		}
	}
	return paths
}

func (r *reader) save(t *testing.T, name, text string) {
	path := filepath.Join(r.dir, name)
	sweeptest.Must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	sweeptest.Must(t, os.WriteFile(path, []byte(text), 0o600))
}

// unnamed runs a whole sweep, or loads a fragment in its context.
func (r *reader) unnamed(t *testing.T, b block) {
	name, fragment := fmt.Sprintf("line-%d.yaml", b.line), &yaml.Node{}
	if b.language == "csv" {
		r.save(t, "table.csv", b.text)
	} else if fragment = mapping(t, b.text); value(fragment, "model") != nil && value(fragment, "network") != nil {
		r.save(t, name, b.text)
		r.long = append(r.long, name)
		r.command(t, fmt.Sprintf("turingsweep run %s -o out/line-%d", name, b.line))
		return
	}

	key := filepath.Base(r.path) + "#" + b.anchor
	context, found := r.contexts[key]
	if !found && b.language == "csv" {
		t.Fatalf("nothing reads this table: give it a name, or add %s to contexts.txtar", key)
	} else if !found {
		context = r.contexts["default"]
	}
	sweep := mapping(t, context)
	into := sweep
	if value(fragment, "equations") != nil { // a part of a model
		if into = value(sweep, "model"); into.Kind != yaml.MappingNode {
			*into = yaml.Node{Kind: yaml.MappingNode}
		}
	}
	for pair := range slices.Chunk(fragment.Content, 2) {
		if old := value(into, pair[0].Value); old != nil {
			*old = *pair[1]
		} else {
			into.Content = append(into.Content, pair...)
		}
	}
	text, err := yaml.Marshal(sweep)
	sweeptest.Must(t, err)
	r.save(t, name, string(text))
	if _, err := sweeps.Load(filepath.Join(r.dir, name)); err != nil {
		t.Errorf("%v\nIf the example is right, give it a fitting sweep as %s in contexts.txtar. It was read as:\n%s", err, key, text)
	}
}

func mapping(t *testing.T, text string) *yaml.Node {
	var document yaml.Node
	sweeptest.Must(t, yaml.Unmarshal([]byte(text), &document))
	if len(document.Content) == 0 || document.Content[0].Kind != yaml.MappingNode {
		t.Fatalf("this has no keys:\n%s", text)
	}
	return document.Content[0]
}

func value(mapping *yaml.Node, key string) *yaml.Node {
	for pair := range slices.Chunk(mapping.Content, 2) {
		if pair[0].Value == key {
			return pair[1]
		}
	}
	return nil
}

func (r *reader) script(t *testing.T, b block) {
	r.printed, r.uncomparable = "", ""
	submitted := false
	for i, line := range strings.Split(strings.TrimSpace(b.text), "\n") {
		t.Run(fmt.Sprint("line ", b.line+i), func(t *testing.T) {
			if submitted {
				t.Skip(line, "is skipped: it needs the job that sbatch starts")
			}
			submitted = strings.HasPrefix(line, "sbatch ")
			r.command(t, line)
		})
	}
	for _, p := range r.background {
		if t.Failed() { // it would wait for a worker for ever
			_ = p.Process.Kill()
		}
		succeeds(t, p)
	}
	r.background = nil
}

// command runs a line. Of the shell's syntax it knows quotes, comments, a final &, > FILE and | kubectl.
func (r *reader) command(t *testing.T, line string) {
	words := shellWord.FindAllString(program.ReplaceAllString(line, "turingsweep "), -1)
	if i := slices.IndexFunc(words, func(w string) bool { return w[0] == '#' }); i >= 0 {
		words = words[:i]
	}
	if len(words) == 0 {
		return
	}
	for _, skip := range notRun {
		if skip.command.MatchString(strings.Join(words, " ")) {
			t.Skip(line, "is skipped:", skip.reason)
		}
	}
	if words[0] != "turingsweep" {
		t.Fatalf("%s: the test cannot run this; add the reason to notRun", line)
	}
	args, tail := words[1:], []string{}
	if i := slices.IndexFunc(args, func(w string) bool { return w == "&" || w == ">" || w == "|" }); i >= 0 {
		args, tail = slices.Clip(args[:i]), args[i:]
	}
	for i := range args {
		args[i] = quoted.ReplaceAllString(args[i], "$1$2")
	}
	for _, name := range testdataFile.FindAllString(line, -1) {
		text, err := os.ReadFile(filepath.Join(root, name))
		sweeptest.Must(t, err)
		r.save(t, name, string(text))
	}
	if args[0] == "coordinator" {
		args = append(args, "--listen", "127.0.0.1:0", "--advertise", "127.0.0.1")
		// An earlier example may have finished this folder, which would leave no work for a worker.
		sweeptest.Must(t, os.RemoveAll(filepath.Join(r.dir, outputFolder(t, args))))
	}
	if !*asWritten {
		args = append(args, r.shortcuts(t, args)...)
	}

	p, stdout := exec.Command("turingsweep", args...), &strings.Builder{} // TestMain has put it on the path
	p.Dir, p.Stdout, p.Stderr = r.dir, stdout, &strings.Builder{}
	sweeptest.Must(t, p.Start())
	if slices.Equal(tail, []string{"&"}) {
		r.background = append(r.background, p)
		return
	}
	succeeds(t, p)
	t.Logf("%.2f s of CPU: %s", (p.ProcessState.UserTime() + p.ProcessState.SystemTime()).Seconds(), strings.Join(args, " "))
	switch {
	case len(tail) == 0:
		r.printed += stdout.String()
	case len(tail) == 2 && tail[0] == ">":
		r.save(t, tail[1], stdout.String())
		if args[0] == "init" {
			r.long = append(r.long, tail[1])
		}
	case len(tail) > 1 && tail[0] == "|" && tail[1] == "kubectl":
		t.Log("kubectl is skipped: it needs a cluster")
		mapping(t, stdout.String())
	default:
		t.Fatalf("%s: the test cannot run %q", line, tail)
	}
}

func succeeds(t *testing.T, p *exec.Cmd) {
	t.Helper()
	if err := p.Wait(); err != nil {
		t.Fatalf("%q: %v\n%s", p.Args, err, p.Stderr)
	}
}

func outputFolder(t *testing.T, args []string) string {
	i := slices.IndexFunc(args, func(arg string) bool { return arg == "-o" || arg == "--output" })
	if i < 0 || i+1 == len(args) {
		t.Fatalf("%q names no output folder", args)
	}
	return args[i+1]
}

// shortcuts returns the flags that make a command quick.
func (r *reader) shortcuts(t *testing.T, args []string) (flags []string) {
	if len(args) < 2 || !slices.Contains([]string{"run", "check", "panels", "coordinator"}, args[0]) {
		return nil
	}
	if slices.Contains(r.long, args[1]) || slices.ContainsFunc(sweeps.Presets(), func(b sweeps.Builtin) bool { return b.Name == args[1] }) {
		r.uncomparable = "the sweep was cut short; -as-written compares its output"
		flags = append(flags, "--set", "integrate={transient: 1, average: 1}")
		if slices.Contains(args, "continuation=true") || strings.HasSuffix(args[1], "-branches") {
			flags = append(flags, "--set", "continuation.max_points=10")
		}
	}
	if args[0] == "check" {
		return flags
	}
	dir := outputFolder(t, args)
	if !slices.ContainsFunc(r.namedOutput(), func(path string) bool {
		return path == dir+"/report.html" || strings.HasPrefix(path, dir+"/figures")
	}) {
		flags = append(flags, "--set", "output.report=false")
	}
	return flags
}

// compare checks that each line of a block was printed.
func (r *reader) compare(t *testing.T, b block) {
	if r.uncomparable != "" {
		t.Skip(r.uncomparable)
	}
	for want := range strings.Lines(b.text) {
		if machineLine.MatchString(want) {
			t.Log(strings.TrimSpace(want), "is skipped: it depends on the machine")
		} else if !slices.ContainsFunc(strings.Split(r.printed, "\n"), func(got string) bool { return sameLine(got, want) }) {
			t.Errorf("the page shows\n%sbut the commands before it print\n%s", want, r.printed)
		}
	}
}

// sameLine allows for the last digits, which differ between architectures.
func sameLine(got, want string) bool {
	return slices.EqualFunc(strings.Fields(filepath.ToSlash(got)), strings.Fields(want), func(a, b string) bool {
		x, errX := strconv.ParseFloat(strings.Trim(a, "(),"), 64)
		y, errY := strconv.ParseFloat(strings.Trim(b, "(),"), 64)
		return a == b || errX == nil && errY == nil && math.Abs(x-y) <= 1e-6*math.Abs(y)
	})
}
