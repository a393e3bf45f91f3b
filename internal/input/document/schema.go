package document

import "slices"

// Field declares a key of a map, for both the reader and the JSON Schema.
type Field struct {
	Name     string
	Schema   Object
	Required bool
}

// Fields declares all the keys that a map may have.
type Fields []Field

// Names returns the keys, for Reader.Keys.
func (fields Fields) Names() (names []string) {
	for _, f := range fields {
		names = append(names, f.Name)
	}
	return names
}

// Schema describes a map with these keys and no others.
func (fields Fields) Schema() Object { return fields.SchemaWith(false) }

// SchemaWith describes a map whose other keys have values of a schema.
func (fields Fields) SchemaWith(others any) Object {
	properties, required := Object{}, []string(nil)
	for _, f := range fields {
		properties = properties.With(f.Name, f.Schema)
		if f.Required {
			required = append(required, f.Name)
		}
	}
	schema := typed("object").With("properties", properties).With("additionalProperties", others)
	if required != nil {
		schema = schema.With("required", required)
	}
	return schema
}

// The schemas of single values. TextSchema also takes a number, which is then read as it was written.
var (
	NumberSchema = Reference("number")
	NameSchema   = typed("string")
	TextSchema   = typed([]string{"string", "number"})
	SwitchSchema = typed("boolean")
)

func typed(name any) Object { return Object{}.With("type", name) }

// Reference stands for a schema under $defs.
func Reference(name string) Object { return Object{}.With("$ref", "#/$defs/"+name) }

// OneOf describes a choice of words.
func OneOf(choices ...string) Object { return Object{}.With("enum", choices) }

// AnyOf describes a value with several forms.
func AnyOf(forms ...Object) Object { return Object{}.With("anyOf", forms) }

// ListOf describes a list.
func ListOf(item Object) Object { return typed("array").With("items", item) }

// MapOf describes a map with any keys.
func MapOf(value Object) Object { return typed("object").With("additionalProperties", value) }

// Described returns a copy of a schema, with a text for editors to show.
func (o Object) Described(text string) Object { return slices.Clone(o).With("description", text) }
