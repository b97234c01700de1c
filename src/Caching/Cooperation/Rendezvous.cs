using System.Numerics;

namespace HierCache.Caching.Cooperation;

/// <summary>
/// Thaler and Ravishankar's rendezvous hashing: every member scores the key and the highest score owns it, so a
/// new member takes keys from the others and moves none between them.
/// </summary>
internal static class Rendezvous
{
    /// <summary>The owner's index. Each level passes its own <paramref name="salt"/>, so that levels split keys independently.</summary>
    public static int Choose(ulong key, int salt, int members)
    {
        // A group may have thousands of members, so a vector of them is scored at a time. One key's scores are
        // all different, so the width of the machine's vectors cannot change the winner.
        var seed = new Vector<uint>((uint)SplitMix.Hash(key, (ulong)salt));
        Vector<uint> best = default,
            winners = default,
            member = Vector<uint>.Indices,
            limit = new((uint)members);
        for (
            var scored = 0;
            scored < members;
            scored += Vector<uint>.Count, member += new Vector<uint>((uint)Vector<uint>.Count)
        )
        {
            var score = Mix(seed + (member * 0x9E3779B9)) & Vector.LessThan(member, limit);
            winners = Vector.ConditionalSelect(Vector.GreaterThan(score, best), member, winners);
            best = Vector.Max(best, score);
        }

        var lane = 0;
        for (var other = 1; other < Math.Min(members, Vector<uint>.Count); other++)
            lane = best[other] > best[lane] ? other : lane;
        return (int)winners[lane];
    }

    private static Vector<uint> Mix(Vector<uint> value)
    {
        value = (value ^ (value >>> 16)) * 0x85EBCA6B;
        value = (value ^ (value >>> 13)) * 0xC2B2AE35;
        return value ^ (value >>> 16);
    }
}
