using HierCache.Analysis.Models;

namespace HierCache.Tests.Analysis.Models;

public class FootprintTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_footprint_is_the_mean_volume_of_all_windows(bool weightsChange)
    {
        var random = new Random(1);
        var keys = Enumerable.Range(0, 600).Select(_ => random.Next(1 + random.Next(80)));
        var stream = keys.Select(key => (Key: key, Weight: weightsChange ? random.Next(5) : key)).ToArray();

        var footprint = FootprintOf(stream);

        foreach (var window in new[] { 1, 2, 17, 31, 136, 272, 576, 600 })
        {
            var starts = Enumerable.Range(0, stream.Length - window + 1);
            var mean = starts.Average(start => Volume(stream[start..(start + window)]));
            Assert.Equal(mean, footprint.At(window), 1e-6);
        }

        static int Volume((int Key, int Weight)[] window) =>
            window.GroupBy(request => request.Key).Sum(requests => requests.Last().Weight);
    }

    [Theory]
    [InlineData(30, 3)]
    [InlineData(45, 4.5)]
    [InlineData(50, 100)]
    [InlineData(100, 200)]
    public void The_fill_time_is_the_window_whose_footprint_is_the_capacity(int capacity, double fillTime)
    {
        var loop = Enumerable.Range(0, 100).Select(index => (Key: index % 5, Weight: 10));

        Assert.Equal(fillTime, FootprintOf(loop).FillTime(capacity));
    }

    private static Footprint FootprintOf(IEnumerable<(int Key, int Weight)> stream)
    {
        var times = new ReuseTimes();
        foreach (var (key, weight) in stream)
            times.Add((ulong)key, ticks: 1, weight);
        return times.Finish();
    }
}
