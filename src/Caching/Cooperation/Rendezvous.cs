using System.Numerics;

namespace HierCache.Caching.Cooperation;

/// <summary>
/// Thaler and Ravishankar's rendezvous hashing: every member scores the key and the highest score owns it, so a
/// new member takes keys from the others and moves none between them.
/// </summary>
internal static class Rendezvous
{
    /// <summary>
    /// The owner's index. Each level passes its own <paramref name="salt"/>, so that levels split keys independently.
    /// </summary>
    public static int Choose(ulong key, int salt, int members)
    {
        // A group may have thousands of members, so a vector of them is scored at a time. One key's scores are
        // all different, so the width of the machine's vectors cannot change the winner.
        var seed = new Vector<uint>((uint)SplitMix.Hash(key, (ulong)salt));
        var limit = new Vector<uint>((uint)members);
        var width = new Vector<uint>((uint)Vector<uint>.Count);
        var candidates = Vector<uint>.Indices;
        var bestScores = Vector<uint>.Zero;
        var winners = Vector<uint>.Zero;
        for (var scored = 0; scored < members; scored += Vector<uint>.Count)
        {
            // Lanes past the last member score 0.
            var scores = Mix(seed + (candidates * 0x9E3779B9)) & Vector.LessThan(candidates, limit);
            winners = Vector.ConditionalSelect(Vector.GreaterThan(scores, bestScores), candidates, winners);
            bestScores = Vector.Max(bestScores, scores);
            candidates += width;
        }

        // Each lane has its own winner. The best of those owns the key.
        var lanesUsed = Math.Min(members, Vector<uint>.Count);
        var bestLane = 0;
        for (var lane = 1; lane < lanesUsed; lane++)
            bestLane = bestScores[lane] > bestScores[bestLane] ? lane : bestLane;
        return (int)winners[bestLane];
    }

    private static Vector<uint> Mix(Vector<uint> value)
    {
        value = (value ^ (value >>> 16)) * 0x85EBCA6B;
        value = (value ^ (value >>> 13)) * 0xC2B2AE35;
        return value ^ (value >>> 16);
    }
}
