// Runs a project's actors without OMNeT++: it stands in for modules.cc, the NED files and the
// simulator. Called with a configuration, it reads omnetpp.ini and writes results/CONFIG.vec.
#include <cstdio>
#include <fstream>
#include <iostream>
#include <map>
#include <random>
#include <tuple>

#include "bus.h"
#include "loop.h"

using namespace etcetera;

static std::map<std::string, std::string> settings;
static std::vector<std::string> names; // of the loops, in order
static long long picoseconds;
static std::FILE *out;

struct Module;
static std::map<std::string, Module> modules;
static std::multimap<std::tuple<long long, Stage>, std::pair<Module *, Message>> events;

struct Module : Host {
    std::string path, parent, kind;
    int loop = -1;
    std::unique_ptr<Actor> actor;
    std::map<std::string, int> vectors;

    double now() override { return double(picoseconds) / 1e12; }

    void send(const std::string& gate, int index, const Message& message, double delay) override
    {
        std::string to = index >= 0 ? names.at(index) + "." + gate : gate == "bus" || gate == "scheduler" ? gate : parent + "." + gate;
        events.insert({{picoseconds + std::llround(delay * 1e12), Stage::Loops}, {&modules.at(to), message}});
    }

    void timer(double at, const Message& message, Stage stage) override
    {
        events.insert({{std::max(picoseconds, std::llround(at * 1e12)), stage}, {this, message}});
    }

    void record(const std::string& vector, double value) override
    {
        static int count;
        if (vectors.emplace(vector, count).second)
            std::fprintf(out, "vector %d Network.%s %s TV\n", count++, path.c_str(), vector.c_str());
        std::fprintf(out, "%d\t%.12f\t%.17g\n", vectors[vector], now(), value);
    }

    std::string text(const std::string& name) override
    {
        auto own = settings.find("*." + parent + "." + name);
        std::string value = own != settings.end() ? own->second : settings.at("**." + name);
        return value[0] == '"' ? value.substr(1, value.size() - 2) : value;
    }

    double number(const std::string& name) override
    {
        std::string value = name == "loop" ? std::to_string(loop) : text(name);
        return value == "true" ? 1 : value == "false" ? 0 : std::stod(value);
    }

    double uniform() override
    {
        static std::mt19937 random(std::stoi(settings.at("seed-set")));
        return double(random()) / 4294967296.0;
    }
};

template <class Logic>
static void add(const std::string& parent, const std::string& kind, int loop)
{
    std::string path = parent.empty() ? kind : parent + "." + kind;
    Module& m = modules[path];
    m.path = path;
    m.parent = parent;
    m.loop = loop;
    m.actor = std::make_unique<Logic>(m);
}

static void readSettings(const std::string& config)
{
    std::ifstream ini("omnetpp.ini");
    bool applies = false;
    for (std::string line; std::getline(ini, line);) {
        size_t equals = line.find(" = "), x0 = line.find(".x0 = ");
        if (line[0] == '[')
            applies = line == "[General]" || line == "[Config " + config + "]";
        else if (applies && line[0] != '#' && equals != std::string::npos)
            settings[line.substr(0, equals)] = line.substr(equals + 3);
        if (line[0] == '*' && x0 != std::string::npos)
            names.push_back(line.substr(2, x0 - 2));
    }
}

int main(int, char **arguments)
try {
    readSettings(arguments[1]);
    out = std::fopen(("results/" + std::string(arguments[1]) + ".vec").c_str(), "w");
    std::fprintf(out, "version 3\nrun %s\n", arguments[1]);
    for (int i = 0; i < int(names.size()); i++) {
        add<Plant>(names[i], "plant", i);
        add<Sensor>(names[i], "sensor", i);
        add<Controller>(names[i], "controller", i);
    }
    add<Bus>("", "bus", -1);
    if (settings.at("**.scheduled") == "true")
        add<Scheduler>("", "scheduler", -1);
    const long long end = std::llround(std::stod(settings.at("sim-time-limit")) * 1e12);
    while (!events.empty() && std::get<0>(events.begin()->first) <= end) {
        auto event = events.extract(events.begin());
        picoseconds = std::get<0>(event.key());
        event.mapped().first->actor->handle(event.mapped().second);
    }
    picoseconds = end;
    for (auto& named : modules)
        named.second.actor->finish();
    return std::fclose(out);
}
catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    return 1;
}
