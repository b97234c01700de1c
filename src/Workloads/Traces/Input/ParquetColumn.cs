using System.Globalization;
using System.Text.Json;
using Parquet;
using Parquet.Schema;

namespace HierCache.Workloads.Traces.Input;

/// <summary>The values of one column in a row group, which are written out in order as JSON properties.</summary>
internal abstract class ParquetColumn
{
    public static async Task<ParquetColumn> ReadAsync(ParquetRowGroupReader group, DataField field)
    {
        var type = typeof(Typed<>).MakeGenericType(field.ClrType);
        var column = (ParquetColumn)Activator.CreateInstance(type, field, checked((int)group.RowCount))!;
        await column.FillAsync(group);
        return column;
    }

    /// <summary>Writes the next row's value, unless it is null.</summary>
    public abstract void WriteNext(Utf8JsonWriter json);

    protected abstract ValueTask FillAsync(ParquetRowGroupReader group);

    private sealed class Typed<T>(DataField field, int rows) : ParquetColumn
        where T : struct
    {
        private readonly string _name = string.Join('.', field.Path.ToList());

        // Nulls take no place among the values. A row has a value if its definition level is the highest.
        private readonly T[] _values = new T[rows];
        private readonly int[] _levels = new int[rows];
        private int _nextRow;
        private int _nextValue;

        public override void WriteNext(Utf8JsonWriter json)
        {
            if (_levels[_nextRow++] < field.MaxDefinitionLevel)
                return;

            json.WritePropertyName(_name);
            Write(json, _values[_nextValue++]);
        }

        protected override ValueTask FillAsync(ParquetRowGroupReader group)
        {
            var levels = field.MaxDefinitionLevel > 0 ? _levels.AsMemory() : default(Memory<int>?);
            return group.ReadRawAsync(field, _values.AsMemory(), levels, repetitionLevels: null);
        }

        private static void Write(Utf8JsonWriter json, T value)
        {
            switch (value)
            {
                case ReadOnlyMemory<char> text:
                    json.WriteStringValue(text.Span);
                    break;
                case ReadOnlyMemory<byte> bytes:
                    json.WriteStringValue(LogText.Decode(bytes.Span));
                    break;
                case DateTime time:
                    json.WriteStringValue(DateTime.SpecifyKind(time, DateTimeKind.Utc));
                    break;
                case int number:
                    json.WriteNumberValue(number);
                    break;
                case long number:
                    json.WriteNumberValue(number);
                    break;
                default:
                    json.WriteStringValue(Convert.ToString(value, CultureInfo.InvariantCulture));
                    break;
            }
        }
    }
}
