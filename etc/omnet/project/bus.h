// The shared bus, and the scheduler that polls the sensors.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <stdexcept>

#include "actor.h"

namespace etcetera {

// A Bus gives its channels to the sensors that ask, the first loop first. A loop's first frame
// takes no channel, and is never lost.
class Bus : public Actor {
    struct Station {
        std::deque<double> ends; // of the frames under way
        bool waiting = false;
        double hold = 0;
    };
    enum Arbitration { Ignore, Queue, Drop };

    std::vector<Station> stations;
    const int channels;
    const double delay, loss;
    const bool waitForFrame, scheduled;
    Arbitration arbitration;
    bool asked = false; // since the last arbitration
    long serial = 0;

  public:
    explicit Bus(Host& host)
        : Actor(host), stations(loops().size()), channels(int(host.number("channels"))), delay(host.number("delay")), loss(host.number("loss")),
          waitForFrame(host.number("waitForFrame") != 0), scheduled(host.number("scheduled") != 0)
    {
        const std::vector<std::string> names = {"ignore", "queue", "drop"};
        auto name = std::find(names.begin(), names.end(), host.text("onCollision"));
        if (name == names.end())
            throw std::runtime_error("onCollision must be ignore, queue or drop");
        if (channels < 1 || !(delay >= 0 && loss >= 0 && loss < 1))
            throw std::runtime_error("the bus needs a channel, a delay from 0 up, and a loss from 0 up to, but not, 1");
        arbitration = Arbitration(name - names.begin());
    }

    void handle(const Message& message) override
    {
        if (message.kind == Kind::Frame) {
            carry(message);
        }
        else if (message.kind == Kind::Request) {
            stations[message.loop].waiting = asked = true;
            stations[message.loop].hold = message.hold;
            arbitrateAt(host.now());
        }
        else if (message.serial == serial) {
            arbitrate();
        }
    }

    void finish() override
    {
        host.record("loops", double(stations.size()));
        host.record("channels", channels);
        host.record("arbitration", arbitration);
        host.record("scheduled", scheduled);
    }

  private:
    void arbitrateAt(double time)
    {
        Message timer(Kind::Arbitrate);
        timer.serial = ++serial;
        host.timer(time, timer, Stage::Bus);
    }

    void arbitrate()
    {
        long free = channels, waiting = 0;
        for (Station& s : stations) {
            while (!s.ends.empty() && s.ends.front() <= host.now() + instant)
                s.ends.pop_front();
            free -= long(s.ends.size());
            waiting += s.waiting;
        }
        const bool collides = asked && waiting > free;
        double firstEnd = never;
        for (int i = 0; i < int(stations.size()); i++) {
            Station& s = stations[i];
            if (collides && (s.waiting || !s.ends.empty()))
                host.record("collision", i);
            if (s.waiting && (free > 0 || arbitration != Queue)) {
                const bool sends = free > 0 || arbitration == Ignore;
                if (sends) {
                    s.ends.push_back(host.now() + s.hold);
                    free--;
                }
                s.waiting = false;
                waiting--;
                host.send("sensor", i, Message(sends ? Kind::Grant : Kind::Refusal, i));
            }
            if (!s.ends.empty())
                firstEnd = std::min(firstEnd, s.ends.front());
        }
        asked = false;
        if (waiting > 0)
            arbitrateAt(firstEnd);
    }

    void carry(const Message& frame)
    {
        Message receipt = frame;
        receipt.kind = frame.cause != Kind::Start && loss > 0 && host.uniform() < loss ? Kind::Lost : Kind::Arrived;
        host.send("sensor", frame.loop, receipt);
        if (receipt.kind == Kind::Lost)
            return;
        host.send("controller", frame.loop, frame, delay + (waitForFrame ? frame.hold : 0));
        if (scheduled)
            host.send("scheduler", -1, frame);
    }
};

// A Scheduler polls the sensors over wires of its own, and hears each frame as it is sent.
class Scheduler : public Actor {
    std::unique_ptr<Dispatcher> dispatcher;
    std::vector<Vector> heard;
    long ticks = 0;

    static std::runtime_error outOfPhase(int loop)
    {
        return std::runtime_error("loop " + std::to_string(loop + 1) + " does not have the phase that the scheduler was made for");
    }

  public:
    explicit Scheduler(Host& host) : Actor(host), dispatcher(newDispatcher()), heard(loops().size())
    {
        if (!dispatcher)
            throw std::runtime_error("this project was written without a scheduler");
        host.timer(0, Message(Kind::Advance), Stage::Scheduler);
    }

    void handle(const Message& message) override
    {
        if (message.kind == Kind::Frame) {
            heard[message.loop] = message.x;
            if (message.cause == Kind::Start && !dispatcher->covers(message.loop, message.x))
                throw std::runtime_error("the scheduler cannot keep loop " + std::to_string(message.loop + 1) + " safe from its x0");
            if (message.cause == Kind::Start && std::abs(host.now() - double(dispatcher->phases[message.loop]) * dispatcher->tick) > instant)
                throw outOfPhase(message.loop);
        }
        else if (message.kind == Kind::Tick) {
            heard.assign(heard.size(), {});
            for (int loop : dispatcher->choose())
                host.send("sensor", loop, Message(Kind::Poll, loop));
            host.timer(host.now(), Message(Kind::Advance), Stage::Scheduler);
        }
        else {
            for (int loop = 0; ticks == 0 && loop < int(heard.size()); loop++)
                if (heard[loop].empty() && dispatcher->phases[loop] == 0)
                    throw outOfPhase(loop);
            if (ticks == 0 && !dispatcher->start(heard))
                throw std::runtime_error("the scheduler cannot keep the loops safe from this x0");
            if (ticks > 0 && !dispatcher->advance(heard))
                host.record("unguaranteed", 1);
            host.timer(double(++ticks) * dispatcher->tick, Message(Kind::Tick));
        }
    }
};

} // namespace etcetera
