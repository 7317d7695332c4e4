// The arithmetic of a plant whose input is held.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "actor.h"

namespace etcetera {

// times returns the product of a matrix, given by rows, and a vector that is not empty.
inline Vector times(const Vector& matrix, const Vector& v)
{
    Vector product(matrix.size() / v.size());
    for (size_t i = 0; i < matrix.size(); i++)
        product[i / v.size()] += matrix[i] * v[i % v.size()];
    return product;
}

// form returns v'Mv.
inline double form(const Vector& matrix, const Vector& v)
{
    double sum = 0;
    for (size_t i = 0; i < matrix.size(); i++)
        sum += matrix[i] * v[i / v.size()] * v[i % v.size()];
    return sum;
}

inline Vector plus(Vector a, double factor, const Vector& b)
{
    for (size_t i = 0; i < a.size(); i++)
        a[i] += factor * b[i];
    return a;
}

// largest returns the largest size of an entry, or NaN if there is one.
inline double largest(const Vector& v)
{
    double size = 0;
    for (double entry : v)
        if (std::isnan(entry) || std::abs(entry) > size)
            size = std::abs(entry);
    return size;
}

// makeLinear gives a loop the plant dx/dt = Ax + Bu, the input u = K held, and a trigger that
// fires at check k if [x; held]' Q[k - 1] [x; held] > 0. The last Q holds for all later checks.
inline void makeLinear(Loop& loop, Vector A, Vector B, Vector K, std::vector<Vector> Q)
{
    loop.dynamics = [A, B](const Vector& x, const Vector&, const Vector& u) { return plus(times(A, x), 1, times(B, u)); };
    loop.control = [K](const Vector& held) { return times(K, held); };
    loop.fires = [Q](long checks, const Vector& x, const Vector& held) {
        Vector both = x;
        both.insert(both.end(), held.begin(), held.end());
        int exponent = 0;
        std::frexp(largest(both), &exponent);
        for (double& entry : both) // the squares of a decayed state would underflow
            entry = std::ldexp(entry, -exponent);
        return form(Q[std::min<size_t>(checks, Q.size()) - 1], both) > 0;
    };
}

// A Flow follows a plant by Runge-Kutta steps, each of which is checked against two of half its length.
struct Flow {
    const Loop *loop;
    Vector x, held, u;
    double cost = 0; // the integral of x'Qx + u'Ru
    double step = never;

    void advance(double seconds)
    {
        const double tolerance = 1e-12, divergence = 1e150;
        const long maxSteps = 1000000;
        for (long steps = 0; seconds > 0; steps++) {
            if (steps > maxSteps || !(largest(x) < divergence))
                throw std::runtime_error("the state diverges, or changes too fast to be followed");
            double dt = std::min(step, seconds), coarseCost = 0, fineCost = 0;
            Vector coarse = stepped(x, dt, coarseCost), fine = stepped(stepped(x, dt / 2, fineCost), dt / 2, fineCost);
            Vector error = plus(fine, -1, coarse);
            double allowed = 15 * tolerance * std::max(largest(x), largest(fine)) + 1e-300;
            if (!(largest(error) <= allowed) || !(allowed < never)) {
                step = dt / 2;
                continue;
            }
            x = plus(fine, 1.0 / 15, error);
            cost += fineCost + (fineCost - coarseCost) / 15 + dt * form(loop->inputCost, u);
            seconds -= dt;
            if (32 * largest(error) <= allowed && dt == step)
                step *= 2;
        }
    }

  private:
    Vector stepped(const Vector& from, double dt, double& spent) const
    {
        Vector to = from, slope(from.size());
        const double at[] = {0, 0.5, 0.5, 1}, weight[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
        for (int i = 0; i < 4; i++) {
            Vector point = plus(from, at[i] * dt, slope);
            slope = loop->dynamics(point, held, u);
            to = plus(to, weight[i] * dt, slope);
            spent += weight[i] * dt * form(loop->stateCost, point);
        }
        return to;
    }
};

} // namespace etcetera
