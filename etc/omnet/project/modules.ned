// The kinds of module. omnetpp.ini sets and explains their parameters.

simple Plant
{
    parameters:
        int loop;
        string x0;
        double phase @unit(s);
        double recordStep @unit(s);
        @display("i=block/cogwheel");
    gates:
        inout sensor;
        inout controller;
}

// Holds the loop's trigger.
simple Sensor
{
    parameters:
        int loop;
        double phase @unit(s);
        double frame @unit(b);
        double bitrate @unit(bps);
        bool scheduled;
        @display("i=block/source");
    gates:
        inout plant;
        inout bus;
        inout scheduler;
}

simple Controller
{
    parameters:
        int loop;
        @display("i=block/control");
    gates:
        inout bus;
        inout plant;
}

module Loop
{
    parameters:
        int loop; // its place in loops.cc, and on the bus
        string x0;
        double phase @unit(s);
        double frame @unit(b);
        @display("i=block/circle");
    gates:
        inout uplink;
        inout downlink;
        inout poll;
    submodules:
        plant: Plant {
            loop = parent.loop;
            x0 = parent.x0;
            phase = parent.phase;
        }
        sensor: Sensor {
            loop = parent.loop;
            phase = parent.phase;
            frame = parent.frame;
        }
        controller: Controller {
            loop = parent.loop;
        }
    connections:
        plant.sensor <--> sensor.plant;
        sensor.bus <--> uplink;
        sensor.scheduler <--> poll;
        downlink <--> controller.bus;
        controller.plant <--> plant.controller;
}

simple Bus
{
    parameters:
        int channels;
        double delay @unit(s);
        bool waitForFrame;
        double loss;
        string onCollision;
        bool scheduled;
        @display("i=block/switch");
    gates:
        inout sensor[];
        inout controller[];
        inout scheduler;
}

simple Scheduler
{
    parameters:
        @display("i=block/timer");
    gates:
        inout bus;
        inout sensor[];
}
