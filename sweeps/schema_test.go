package sweeps

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

func TestTheSchemaAgreesWithTheReader(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	source, err := jsonschema.UnmarshalJSON(strings.NewReader(Schema()))
	if err != nil || compiler.AddResource("sweep.schema.json", source) != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("sweep.schema.json")
	validate := func(text string) error {
		var tree any
		_ = yaml.Unmarshal([]byte(text), &tree)
		data, _ := json.Marshal(tree)
		instance, _ := jsonschema.UnmarshalJSON(strings.NewReader(string(data)))
		return schema.Validate(instance)
	}
	for _, preset := range Presets() {
		for _, text := range []string{preset.Text, string(mustLoad(t, preset.Text).Resolved())} {
			if err := validate(text); err != nil {
				t.Errorf("%s: %v", preset.Name, err)
			}
		}
	}
	for _, wrong := range []string{"integrate: {dtt: 1}", "protocol: loop", "measure: [serie]", "sweep: {eps: {from: 1}}"} {
		if validate(base+wrong) == nil {
			t.Errorf("%s passes", wrong)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, preset := range Presets() {
		f.Add(preset.Text)
	}
	f.Add("model: {species: [u], parameters: {k: 1}, define: {r: k*u}, equations: {u: -r}}\nnetwork: {labels: [a, b], edges: 1 2 0.5}\nstart: {kind: values, u: {a: 1, b: 2}}")
	f.Fuzz(func(t *testing.T, text string) {
		if regexp.MustCompile(`nodes\W+\d([\d^*eE]{4}|\d?[\^*eE])`).MatchString(text) {
			t.Skip("a large network takes its time")
		}
		p, err := Parse([]byte(text))
		if err != nil {
			return
		}
		if again, err := Parse(p.Resolved()); err != nil || p.Difference(again) != "" {
			t.Errorf("the resolved sweep does not read back: %v\n%s", err, p.Resolved())
		}
	})
}
