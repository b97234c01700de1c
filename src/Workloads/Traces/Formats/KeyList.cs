namespace HierCache.Workloads.Traces.Formats;

/// <summary>One key a line, with no sizes and no times.</summary>
internal sealed class KeyList : LineParser
{
    public override Traits Traits => Traits.None;

    public override Skip Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        var key = Values.Trim(line);
        entry.Key = ObjectKey.OfName(key);
        return key is [] or [(byte)'#', ..] || key.ContainsAnyInRange((byte)0, (byte)' ') ? Skip.Malformed : Skip.None;
    }
}
