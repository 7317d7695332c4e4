package omnet

import (
	"reflect"
	"strings"
	"testing"
)

func TestAFieldThatIsNotKnownIsRefusedOnceItIsSet(t *testing.T) {
	type system struct{ Period, Delay float64 }
	if err := refuseOthers(reflect.ValueOf(system{Period: 1}), "Period"); err != nil {
		t.Error(err)
	}
	if err := refuseOthers(reflect.ValueOf(system{1, 0.1}), "Period"); err == nil || !strings.Contains(err.Error(), "Delay") {
		t.Error(err)
	}
}
