// Package omnet writes a network of loops as a project for OMNeT++ 6, and reads its results back.
//
// [NewProject] takes what [sim.Run] takes. On the ideal bus of its default parameters, the project
// has the same samples as that run. Its bit rate, delay and loss are parameters of its .ini file.
// [ReadRun] turns the vector file that OMNeT++ records into a [sim.Result].
//
// The project's logic is plain C++, behind modules that only pass messages on.
package omnet
