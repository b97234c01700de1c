using System.Numerics;

namespace HierCache.Caching.Storage;

/// <summary>
/// Finds the slot whose line is highest as time goes on. A heap cannot, because lines cross. In this kinetic
/// tournament each match notes when its loser will overtake, and only matches that are past that time are replayed.
/// </summary>
internal sealed class KineticTournament
{
    private static readonly Match Empty = new(-1, double.PositiveInfinity);

    private SlotArray<(double Start, double Slope)> _lines = new();

    // Match m is between the winners of 2m and 2m + 1. The second half holds the slots themselves.
    private Match[] _matches = [Empty, Empty];
    private double _now = double.NegativeInfinity;

    private int Leaves => _matches.Length / 2;

    public double ValueAt(int slot, double time) => (time - _lines[slot].Start) * _lines[slot].Slope;

    public void Set(int slot, double start, double slope)
    {
        if (slot >= Leaves)
            Grow(slot);
        _lines[slot] = (start, slope);
        SetLeaf(slot, Empty with { Winner = slot });
    }

    public void Remove(int slot) => SetLeaf(slot, Empty);

    /// <summary>The highest slot, or -1. An earlier time than the last counts as the last.</summary>
    public int Highest(double time)
    {
        _now = Math.Max(_now, time);
        Replay(1);
        return _matches[1].Winner;
    }

    // The matches above the leaf must be replayed. Above one that is already marked so, all are.
    private void SetLeaf(int slot, Match leaf)
    {
        _matches[Leaves + slot] = leaf;
        var match = (Leaves + slot) / 2;
        while (match > 0 && !double.IsNegativeInfinity(_matches[match].HoldsUntil))
        {
            _matches[match].HoldsUntil = double.NegativeInfinity;
            match /= 2;
        }
    }

    private void Replay(int match)
    {
        if (_matches[match].HoldsUntil > _now)
            return;
        Replay(2 * match);
        Replay((2 * match) + 1);

        var first = _matches[2 * match];
        var second = _matches[(2 * match) + 1];
        var winner = first.Winner;
        var loser = second.Winner;
        var secondWins = winner < 0 || (loser >= 0 && ValueAt(loser, _now) > ValueAt(winner, _now));
        if (secondWins)
            (winner, loser) = (loser, winner);

        var holdsUntil = Math.Min(first.HoldsUntil, second.HoldsUntil);
        var closingSpeed = loser < 0 ? 0 : _lines[loser].Slope - _lines[winner].Slope;
        if (closingSpeed > 0)
        {
            var lead = ValueAt(winner, _now) - ValueAt(loser, _now);
            var overtakesAt = Math.BitIncrement(_now + (lead / closingSpeed));
            holdsUntil = Math.Min(holdsUntil, overtakesAt);
        }

        _matches[match] = new Match(winner, holdsUntil);
    }

    private void Grow(int slot)
    {
        var leaves = (int)BitOperations.RoundUpToPowerOf2((uint)slot + 1);
        var matches = new Match[2 * leaves];
        matches.AsSpan(..leaves).Fill(Empty with { HoldsUntil = double.NegativeInfinity });
        matches.AsSpan(leaves).Fill(Empty);
        _matches.AsSpan(Leaves).CopyTo(matches.AsSpan(leaves));
        _matches = matches;
    }

    private record struct Match(int Winner, double HoldsUntil);
}
