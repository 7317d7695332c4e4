package etc

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/notebook/card"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/kernel"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// Show displays loops, models, results, figures and errors. In a notebook each gets
// a summary, its warnings and its natural figures, in one output. Elsewhere Show
// prints the text alone. A linear loop also gets a quick verdict on its stability.
// Anything else is printed as by [fmt.Print].
//
// It takes the results of a call as they come: Show(loop.Traffic()) shows the model,
// or else the error. An error does not stop the program; [Must] does that.
func Show(things ...any) {
	cards := showCards(things)
	if len(cards) == 0 {
		return
	}
	if kernel.Present() && kernel.Show(card.HTML(cards...)) == nil {
		return
	}
	fmt.Println(card.Text(cards...))
}

// showCards leaves out a nil error, and the empty result that comes with a real one.
func showCards(things []any) (cards []card.Card) {
	failed := slices.ContainsFunc(things, func(thing any) bool { _, ok := thing.(error); return ok })
	for _, thing := range things {
		_, isError := thing.(error)
		switch v := reflect.ValueOf(thing); {
		case thing == nil, failed && !isError && v.IsZero():
		case v.Kind() == reflect.Pointer && v.IsNil():
			cards = append(cards, card.Card{Summary: fmt.Sprintf("nothing to show: a nil %T", thing)})
		default:
			cards = append(cards, showCard(thing))
		}
	}
	return cards
}

// showCard checks a builder, and shows what it describes without building a model.
func showCard(thing any) card.Card {
	var err error
	var warnings []string // of the description
	switch t := thing.(type) {
	case LinearLoop:
		warnings = t.Warnings()
		thing, err = t.Loop()
	case NonlinearLoop:
		warnings = t.Warnings()
		thing, err = t.Loop()
	case NetworkOfLoops:
		if err = t.err; err == nil {
			_, err = t.members()
		}
	case unreadMatrix:
		err = t.err
	}
	if err != nil {
		return card.Of(err)
	}
	c := card.Of(thing)
	if loop, linear := thing.(*petc.Loop); linear {
		if s, err := run(job{timeout: showTime}, func(ctx context.Context) (*petc.Stability, error) { return petc.Glance(ctx, loop) }); err == nil {
			c.Summary, c.Warnings = c.Summary+"\n"+s.Headline(), s.Warnings
		}
	}
	c.Warnings = append(warnings, c.Warnings...)
	return c
}

// showTime bounds a glance, which takes a quarter of it, at a loop with many states or checks.
const showTime = 4 * time.Second
