// The modules of OMNeT++. Each only passes messages and parameters to its actor.
#include <map>

#include <omnetpp.h>

#include "bus.h"
#include "loop.h"

using namespace omnetpp;

namespace {

// A Letter carries a message of the actors.
struct Letter : cMessage {
    explicit Letter(const etcetera::Message& message) : cMessage(nameOf(message.kind), short(message.kind)), message(message) {}
    Letter *dup() const override { return new Letter(*this); }

    static const char *nameOf(etcetera::Kind kind)
    {
        static const char *names[] = {"start", "check", "fire", "retry", "record", "arbitrate", "tick", "advance", "measure", "state", "changed",
                                      "request", "grant", "refusal", "frame", "arrived", "lost", "input", "poll"};
        return names[int(kind)];
    }

    etcetera::Message message;
};

template <class Logic>
class Module : public cSimpleModule, etcetera::Host {
    std::unique_ptr<Logic> actor;
    std::map<std::string, cOutVector> vectors;

    void initialize() override { actor = std::make_unique<Logic>(static_cast<Host&>(*this)); }
    void finish() override { actor->finish(); }

    void handleMessage(cMessage *message) override
    {
        std::unique_ptr<Letter> letter(check_and_cast<Letter *>(message));
        actor->handle(letter->message);
    }

    double now() override { return simTime().dbl(); }
    double uniform() override { return getRNG(0)->doubleRand(); }
    std::string text(const std::string& name) override { return par(name.c_str()).stdstringValue(); }

    double number(const std::string& name) override
    {
        const cPar& value = par(name.c_str());
        return value.getType() == cPar::BOOL ? value.boolValue() : value.getType() == cPar::INT ? value.intValue() : value.doubleValue();
    }

    void send(const std::string& gate, int index, const etcetera::Message& message, double delay) override
    {
        sendDelayed(new Letter(message), delay, (gate + "$o").c_str(), index);
    }

    void timer(double at, const etcetera::Message& message, etcetera::Stage stage) override
    {
        if (at >= SimTime::getMaxTime().dbl())
            return;
        Letter *letter = new Letter(message);
        letter->setSchedulingPriority(short(stage));
        scheduleAt(std::max(simTime(), SimTime(at)), letter);
    }

    void record(const std::string& name, double value) override { vectors.try_emplace(name, name.c_str()).first->second.record(value); }
};

} // namespace

class Plant : public Module<etcetera::Plant> {};
class Sensor : public Module<etcetera::Sensor> {};
class Controller : public Module<etcetera::Controller> {};
class Bus : public Module<etcetera::Bus> {};
class Scheduler : public Module<etcetera::Scheduler> {};

Define_Module(Plant);
Define_Module(Sensor);
Define_Module(Controller);
Define_Module(Bus);
Define_Module(Scheduler);
