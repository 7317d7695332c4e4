package acceptance

import (
	"reflect"
	"testing"

	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/uppaal"
)

// A slice among their fields would break programs that use them with == or as keys.
func TestReleasedDescriptionsCanBeCompared(t *testing.T) {
	for _, released := range []reflect.Type{reflect.TypeFor[petc.System](), reflect.TypeFor[petc.Trigger](), reflect.TypeFor[petc.Options](),
		reflect.TypeFor[sched.Options](), reflect.TypeFor[uppaal.Options]()} {
		if !released.Comparable() {
			t.Errorf("%v can no longer be compared", released)
		}
	}
}
