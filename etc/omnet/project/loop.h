// The three parts of a control loop: its plant, the sensor with its trigger, and its controller.
#pragma once

#include <sstream>

#include "flow.h"

namespace etcetera {

// A Part is an actor of one loop.
struct Part : Actor {
    explicit Part(Host& host) : Actor(host), index(int(host.number("loop"))), loop(loops().at(index)) {}
    const int index;
    const Loop& loop;
};

// A Plant starts at its phase, with no input until the first one arrives.
class Plant : public Part {
    Flow flow;
    double time, recordStep;
    long recorded = 0;

  public:
    explicit Plant(Host& host)
        : Part(host), flow{&loop, {}, Vector(loop.states.size()), Vector(loop.inputs)}, time(host.number("phase")), recordStep(host.number("recordStep"))
    {
        std::istringstream start(host.text("x0"));
        for (double entry; start >> entry;)
            flow.x.push_back(entry);
        if (flow.x.size() != loop.states.size() || !start.eof())
            throw std::runtime_error("x0 needs " + std::to_string(loop.states.size()) + " numbers, with spaces between them");
        if (!(recordStep > 0))
            throw std::runtime_error("recordStep must be positive");
        if (loop.period == 0)
            host.timer(time, Message(Kind::Record));
    }

    void handle(const Message& message) override
    {
        runOn();
        if (message.kind == Kind::Input) {
            flow.held = message.held;
            flow.u = message.u;
        }
        record();
        if (message.kind == Kind::Record) {
            host.timer(host.number("phase") + double(++recorded) * recordStep, message);
            return;
        }
        Message reply(message.kind == Kind::Input ? Kind::Changed : Kind::State, index);
        reply.cause = message.cause;
        reply.x = flow.x;
        reply.held = flow.held;
        reply.u = flow.u;
        host.send("sensor", -1, reply);
    }

    void finish() override
    {
        runOn();
        record();
        host.record("cost", flow.cost);
    }

  private:
    void runOn()
    {
        flow.advance(host.now() - time);
        time = std::max(time, host.now());
    }

    void record()
    {
        for (size_t i = 0; i < flow.x.size(); i++)
            host.record(loop.states[i], flow.x[i]);
        for (size_t i = 0; i < flow.u.size(); i++)
            host.record("u" + std::to_string(i + 1), flow.u[i]);
    }
};

// A Sensor asks for a channel when its trigger fires or, under a scheduler, when it is polled. It
// measures the plant once it has the channel, and learns at once whether the frame will arrive.
// If not, it asks again at its next check, or after one frame's time if it has no checks.
class Sensor : public Part {
    const double phase, hold;
    const bool scheduled;
    Vector held;
    Flow plant; // as it was last reported
    long checks = 0, sampledCheck = 0, serial = 0;
    double sampledAt = 0, firedAt = never, askedAt = never;

  public:
    explicit Sensor(Host& host)
        : Part(host), phase(host.number("phase")), hold(host.number("frame") / host.number("bitrate")), scheduled(host.number("scheduled") != 0), plant{&loop, {}, {}, {}}
    {
        if (!(phase >= 0 && hold > 0 && hold < never))
            throw std::runtime_error("the frame and the bit rate must be positive, and the phase must not be negative");
        host.timer(phase, Message(Kind::Start));
    }

    void handle(const Message& message) override
    {
        switch (message.kind) {
        case Kind::Check:
            if (message.serial != checks)
                break;
            [[fallthrough]];
        case Kind::Start:
        case Kind::Grant:
            measure(message.kind);
            break;
        case Kind::State:
            plant = Flow{&loop, message.x, message.held, message.u};
            measured(message.cause);
            break;
        case Kind::Changed:
            plant = Flow{&loop, message.x, message.held, message.u};
            watch();
            break;
        case Kind::Fire:
            if (message.serial == serial)
                fire();
            break;
        case Kind::Retry:
        case Kind::Poll:
            ask();
            break;
        case Kind::Arrived:
            arrived(message);
            break;
        default: // Lost or Refusal
            host.record(message.kind == Kind::Lost ? "lost" : "dropped", 1);
            askedAt = never;
            if (loop.period == 0 && !scheduled)
                host.timer(host.now() + hold, Message(Kind::Retry));
        }
    }

    void finish() override
    {
        if (firedAt < host.now() - instant)
            host.record("missed", firedAt);
        host.record("loop", index);
        host.record("phase", phase);
        host.record("hold", hold);
    }

  private:
    double nextCheck() const { return phase + double(checks + 1) * loop.period; }

    void measure(Kind cause)
    {
        Message request(Kind::Measure, index);
        request.cause = cause;
        host.send("plant", -1, request);
    }

    void measured(Kind cause)
    {
        if (loop.period > 0 && (cause == Kind::Start || nextCheck() <= host.now() + instant)) {
            if (cause != Kind::Start) {
                long since = ++checks - sampledCheck;
                if (firedAt < never || double(since) * loop.period > loop.heartbeat - loop.period / 2 || loop.fires(since, plant.x, held))
                    fire();
            }
            Message check(Kind::Check);
            check.serial = checks;
            host.timer(nextCheck(), check);
        }
        if (cause != Kind::Check) {
            Message frame(Kind::Frame, index);
            frame.cause = cause;
            frame.hold = hold;
            frame.x = plant.x;
            host.send("bus", -1, frame);
        }
    }

    void fire()
    {
        firedAt = std::min(firedAt, host.now());
        if (!scheduled)
            ask();
    }

    void ask()
    {
        if (askedAt < never)
            return;
        askedAt = host.now();
        Message request(Kind::Request, index);
        request.hold = hold;
        host.send("bus", -1, request);
    }

    void arrived(const Message& frame)
    {
        held = frame.x;
        for (size_t i = 0; i < held.size(); i++)
            host.record("held" + std::to_string(i + 1), held[i]);
        if (frame.cause != Kind::Start) {
            bool late = firedAt < host.now() - instant;
            if (late)
                host.record("missed", firedAt);
            host.record("sample", late ? 1 : firedAt < never ? 0 : -1); // late, natural or early
            host.record("asked", askedAt);
        }
        sampledAt = host.now();
        sampledCheck = checks;
        firedAt = askedAt = never;
        watch();
    }

    // watch looks ahead for the time at which a trigger without checks fires, if the input stays.
    void watch()
    {
        if (loop.period > 0 || firedAt < never)
            return;
        const double left = sampledAt + loop.heartbeat - host.now();
        double ahead = loop.rests && largest(held) == 0 ? left : 0, step = 0;
        for (Flow flow = plant; left - ahead > instant / 100;) {
            bool bisecting = step > 0;
            double dt = std::min(bisecting ? step / 2 : std::clamp(ahead / 32, loop.heartbeat / 65536, loop.heartbeat / 64), left - ahead);
            Flow then = flow;
            then.advance(dt);
            bool fires = loop.fires(0, then.x, held);
            if (!fires) {
                flow = then;
                ahead += dt;
            }
            if ((fires || bisecting) && (step = dt) < instant / 100)
                break;
        }
        if (!scheduled && host.now() + ahead < sampledAt + 10 * instant)
            throw std::runtime_error("the trigger fires again at once, which looks like Zeno behaviour");
        Message fire(Kind::Fire);
        fire.serial = ++serial;
        host.timer(host.now() + ahead, fire);
    }
};

struct Controller : Part {
    using Part::Part;

    void handle(const Message& frame) override
    {
        Message input(Kind::Input, index);
        input.held = frame.x;
        input.u = loop.control(frame.x);
        host.send("plant", -1, input);
    }
};

} // namespace etcetera
