// What the parts of the simulation share. Nothing here, in loop.h, bus.h or loops.cc needs
// OMNeT++: modules.cc wraps each Actor in a module, and is its Host.
#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace etcetera {

using Vector = std::vector<double>;

constexpr double never = std::numeric_limits<double>::infinity();

// Times that differ by less than this many seconds are one instant.
constexpr double instant = 2e-11;

enum class Kind {
    // Timers
    Start, Check, Fire, Retry, Record, Arbitrate, Tick, Advance,
    // Between a sensor and its plant
    Measure, State, Changed,
    // Between a sensor and the bus
    Request, Grant, Refusal, Frame, Arrived, Lost,
    // From a controller, and from the scheduler
    Input, Poll,
};

struct Message {
    explicit Message(Kind kind, int loop = 0) : kind(kind), loop(loop) {}
    Kind kind;
    int loop;
    Kind cause = Kind::Start; // of a measurement or a frame
    long serial = 0;          // of a timer, which is void if its actor has moved on
    double hold = 0;          // the seconds for which a frame takes a channel
    Vector x, held, u;
};

// The events of one instant come in this order.
enum class Stage { Loops, Bus, Scheduler };

struct Host {
    virtual ~Host() = default;
    virtual double now() = 0;
    // send goes through a gate. Its index is -1 unless the gate is a vector.
    virtual void send(const std::string& gate, int index, const Message& message, double delay = 0) = 0;
    virtual void timer(double at, const Message& message, Stage stage = Stage::Loops) = 0;
    virtual void record(const std::string& vector, double value) = 0;
    // A parameter is a number in seconds, bits or bits a second, a truth value as 0 or 1, or a text.
    virtual double number(const std::string& parameter) = 0;
    virtual std::string text(const std::string& parameter) = 0;
    // uniform draws from [0, 1).
    virtual double uniform() = 0;
};

struct Actor {
    explicit Actor(Host& host) : host(host) {}
    virtual ~Actor() = default;
    virtual void handle(const Message& message) = 0;
    virtual void finish() {}
    Host& host;
};

// A Loop is the equations of one control loop.
struct Loop {
    std::vector<std::string> states; // as they are recorded
    size_t inputs = 0;
    // period is the time between checks, or 0 if the trigger is watched all the time.
    double period = 0, heartbeat = 0;
    // rests is set if the loop needs no sample at the origin.
    bool rests = false;
    // The dynamics get the input, and the held state that it came from.
    std::function<Vector(const Vector& x, const Vector& held, const Vector& u)> dynamics;
    std::function<Vector(const Vector& held)> control;
    // fires gets the number of checks since the last sample, which is 0 if there are none.
    std::function<bool(long checks, const Vector& x, const Vector& held)> fires;
    Vector stateCost, inputCost; // by rows
};

// A Dispatcher is the exported scheduler.
struct Dispatcher {
    virtual ~Dispatcher() = default;
    double tick = 0;
    std::vector<long> phases; // in ticks
    // covers tells whether a loop may start from a state, as far as that does not depend on the others.
    virtual bool covers(int loop, const Vector& x) = 0;
    // start and advance get each loop's sample, which is empty if it was not heard. They return
    // false if the start is not safe, or if a deadline is no longer guaranteed.
    virtual bool start(const std::vector<Vector>& samples) = 0;
    virtual std::vector<int> choose() = 0;
    virtual bool advance(const std::vector<Vector>& samples) = 0;
};

// These two are in loops.cc. The dispatcher is null if the project has no scheduler.
const std::vector<Loop>& loops();
std::unique_ptr<Dispatcher> newDispatcher();

} // namespace etcetera
