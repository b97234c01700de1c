using System.Buffers;
using HierCache.Caching;

namespace HierCache.Workloads.Traces.Input;

/// <summary>
/// Puts each record of a JSON array, or each of a series of objects, on one line. It follows only quotes and
/// brackets, and not the whole grammar, so that a broken record costs only itself.
/// </summary>
internal sealed class JsonRecords(Stream text, JsonLayout layout) : ConvertedStream(text)
{
    private readonly byte[] _block = new byte[Decoding.HeadBytes];

    // The record so far, and its open brackets. There are none between records.
    private readonly ArrayBufferWriter<byte> _record = new();
    private readonly Stack<byte> _brackets = new();

    // The last string outside the records, which names the array that follows it.
    private readonly ArrayBufferWriter<byte> _name = new();
    private bool _isInList = !layout.IsArray;
    private bool _isInString;
    private bool _isEscaped;

    // From a broken record or stray text up to the next record. A bracket there does not end the list.
    private bool _isInDamage;

    public string Name => layout.IsArray ? "JSON array" : "JSON objects";

    private bool IsInRecord => _brackets.Count > 0;

    public static JsonRecords? Recognize(PeekStream text) =>
        JsonLayout.Of(text.Head) is { } layout ? new JsonRecords(text, layout) : null;

    protected override bool WriteNext()
    {
        var count = Source.Read(_block);
        foreach (var next in _block.AsSpan(0, count))
        {
            if (_isInString)
                ReadInString(next);
            else if (IsInRecord)
                ReadInRecord(next);
            else
                ReadBetweenRecords(next);
        }

        if (Math.Max(_record.WrittenCount, _name.WrittenCount) > LineReader.MaxLineBytes)
            throw new BadInputException("a JSON record is longer than 1 MiB, the limit");

        // This line is no record, so it is counted as malformed and shown in the warning.
        var isUnfinished = IsInRecord || (layout.IsArray && _isInList);
        if (count == 0 && isUnfinished)
            WriteLine("(the JSON is cut short here)"u8);
        return count > 0;
    }

    private static void Append(ArrayBufferWriter<byte> text, byte next)
    {
        text.GetSpan(1)[0] = next;
        text.Advance(1);
    }

    private void ReadInString(byte next)
    {
        // No string spans lines, so the record was cut.
        if (next == '\n')
        {
            _isInString = false;
            _isEscaped = false;
            _isInDamage = true;
            EndRecord();
            return;
        }

        _isInString = next != '"' || _isEscaped;
        _isEscaped = next == '\\' && !_isEscaped;
        if (IsInRecord)
            Append(_record, next);
        else if (_isInString)
            Append(_name, next);
    }

    private void ReadInRecord(byte next)
    {
        if (next <= ' ')
            return;

        // In an object, another one can only follow a colon. So the record was cut, and this is the next.
        if (next == '{' && _brackets.Peek() == '{' && _record.WrittenSpan[^1] != ':')
            EndRecord();

        Append(_record, next);
        _isInString = next == '"';
        if (next is (byte)'{' or (byte)'[')
            _brackets.Push(next);
        else if (next is (byte)'}' or (byte)']')
            _brackets.Pop();
        if (!IsInRecord)
            EndRecord();
    }

    private void ReadBetweenRecords(byte next)
    {
        // The bytes past ASCII are those of a byte-order mark.
        var isExpected = next is <= (byte)' ' or (byte)',' or (byte)'{' or (byte)']' or >= 0x80;
        if (_isInList && !isExpected && !_isInDamage)
        {
            _isInDamage = true;
            WriteLine("(text between the JSON records)"u8);
        }

        switch (next)
        {
            case (byte)'"':
                _isInString = true;
                _name.ResetWrittenCount();
                break;
            case (byte)'{' when _isInList:
                _isInDamage = false;
                Append(_record, next);
                _brackets.Push(next);
                break;
            case (byte)'[' when !_isInList:
                _isInList = layout.Property is null || _name.WrittenSpan.SequenceEqual(layout.Property);
                _isInDamage = false;
                break;
            case (byte)']' when !_isInDamage:
                _isInList = !layout.IsArray;
                break;
        }
    }

    private void EndRecord()
    {
        WriteLine(_record.WrittenSpan);
        _record.ResetWrittenCount();
        _brackets.Clear();
    }
}
