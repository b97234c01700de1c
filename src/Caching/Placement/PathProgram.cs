namespace HierCache.Caching.Placement;

/// <summary>The dynamic program of Li et al., equation 8, with the caches numbered from the edge upward.</summary>
internal static class PathProgram
{
    /// <summary>
    /// The set of caches, as bits, that minimises the penalties of the chosen caches plus each request's hops to
    /// the nearest copy at or above it. The holder is one hop above the last cache. On a tie a cache keeps the copy.
    /// </summary>
    /// <param name="frequencies">Requests that pass each cache; never falling.</param>
    /// <param name="penalties">What a copy in each cache would cost in evictions.</param>
    public static uint Solve(ReadOnlySpan<double> frequencies, ReadOnlySpan<double> penalties)
    {
        // least[c]: the least cost of the caches below c, given a copy at c. next[c]: the highest copy among them.
        var holder = frequencies.Length;
        Span<double> least = stackalloc double[holder + 1];
        Span<int> next = stackalloc int[holder + 1];
        for (var copy = 0; copy <= holder; copy++)
        {
            least[copy] = double.PositiveInfinity;
            next[copy] = -1;
            double travel = 0;
            for (var below = copy - 1; below >= 0; below--)
            {
                var cost = least[below] + penalties[below] + travel;
                if (cost < least[copy])
                {
                    least[copy] = cost;
                    next[copy] = below;
                }

                // With no copy at this cache, the requests that enter the path here go on to the copy above.
                var fromChild = below == 0 ? 0 : frequencies[below - 1];
                var entering = frequencies[below] - fromChild;
                travel += entering * (copy - below);
            }

            // The last choice is to have no copy below at all.
            if (travel < least[copy])
            {
                least[copy] = travel;
                next[copy] = -1;
            }
        }

        var chosen = 0u;
        for (var copy = next[holder]; copy >= 0; copy = next[copy])
            chosen |= 1u << copy;
        return chosen;
    }
}
