package monitor

import (
	"reflect"
	"testing"
	"time"
)

// gob passes over an unexported field without a word, and a restart would then forget it.
func TestEveryFieldOfTheStateIsSaved(t *testing.T) {
	unsaved := map[string]bool{"sampled": true} // it lasts for one step
	var walk func(reflect.Type)
	walk = func(kind reflect.Type) {
		switch kind.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Array:
			walk(kind.Elem())
		case reflect.Struct:
			for field := range kind.Fields() {
				if !field.IsExported() && !unsaved[field.Name] {
					t.Errorf("%s.%s is not saved", kind, field.Name)
				}
				if field.Type != reflect.TypeFor[time.Time]() {
					walk(field.Type)
				}
			}
		default:
		}
	}
	walk(reflect.TypeFor[snapshot]())
}
