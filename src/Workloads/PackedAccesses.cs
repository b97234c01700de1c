using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HierCache.Workloads;

/// <summary>
/// Accesses in about half the memory. Each is seen as a row of 32-bit words, and a column whose words are all the same
/// is kept as one word. Most are: few workloads have sites, lifetimes, ranges and objects of 4 GiB all at once.
/// </summary>
internal sealed class PackedAccesses
{
    private static readonly int Width = Unsafe.SizeOf<Access>() / sizeof(uint);

    private readonly Access _first;
    private readonly List<(int Column, uint[] Words)> _varying = [];

    public PackedAccesses(ReadOnlySpan<Access> accesses)
    {
        Length = accesses.Length;
        _first = accesses[0];
        var rows = MemoryMarshal.Cast<Access, uint>(accesses);
        for (var column = 0; column < Width; column++)
        {
            if (Varies(rows, column))
                _varying.Add((column, WordsOf(rows, column)));
        }
    }

    public int Length { get; }

    public long Bytes => (long)_varying.Count * Length * sizeof(uint);

    /// <summary>Fills the destination, from the access at <paramref name="start"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTo(int start, Span<Access> destination)
    {
        destination.Fill(_first);
        var rows = MemoryMarshal.Cast<Access, uint>(destination);
        foreach (var (column, words) in _varying)
        {
            var place = column;
            foreach (var word in words.AsSpan(start, destination.Length))
            {
                rows[place] = word;
                place += Width;
            }
        }
    }

    public Access[] ToArray()
    {
        var accesses = new Access[Length];
        CopyTo(start: 0, accesses);
        return accesses;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Varies(ReadOnlySpan<uint> rows, int column)
    {
        for (var place = column; place < rows.Length; place += Width)
        {
            if (rows[place] != rows[column])
                return true;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static uint[] WordsOf(ReadOnlySpan<uint> rows, int column)
    {
        var words = new uint[rows.Length / Width];
        for (var row = 0; row < words.Length; row++)
            words[row] = rows[(row * Width) + column];
        return words;
    }
}
