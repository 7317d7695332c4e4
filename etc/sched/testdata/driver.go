// This program is driver.c for a scheduler that was exported as Go.
package main

import (
	"bufio"
	"fmt"
	"os"

	"driver/bus"
)

var in = bufio.NewReader(os.Stdin)

func readRegions() (regions [bus.Loops]int) {
	for i := range regions {
		var dim int
		if fmt.Fscan(in, &dim); dim == 0 {
			fmt.Fscan(in, &regions[i])
		} else {
			x := make([]float64, dim)
			for j := range x {
				fmt.Fscan(in, &x[j])
			}
			regions[i] = bus.Region(i, x)
		}
		fmt.Print(regions[i], " ")
	}
	return regions
}

func unpack(mask int) (samples [bus.Loops]bool) {
	for i := range samples {
		samples[i] = mask>>uint(i)&1 == 1
	}
	return samples
}

func main() {
	s, safe := bus.Start(readRegions())
	for action := 0; safe; {
		if _, err := fmt.Fscan(in, &action); err != nil {
			return
		}
		latest, first, end := 0, 0, 1<<bus.Loops
		for i, chosen := range s.Choose() {
			if chosen {
				latest |= 1 << uint(i)
			}
		}
		if bus.Loops > 8 {
			first, end = latest&^1, latest&^1+2
		}
		fmt.Print("\nlatest ", latest, " safe")
		for mask := first; mask < end; mask++ {
			if s.Safe(unpack(mask)) {
				fmt.Print(" ", mask)
			} else if s.Advance(unpack(mask), [bus.Loops]int{}) != -1 {
				os.Exit(1)
			}
		}
		fmt.Print(" regions ")
		status := s.Advance(unpack(action), readRegions())
		fmt.Print("status ", status)
	}
	os.Exit(1)
}
